// Towns, airports and runways, more of them the closer the view. make_places.py describes the file.

import { INK } from "./colours.js";
import { shortWay, toWorld } from "./geo.js";
import { LabelGrid } from "./grid.js";

/** @import { Camera } from "./camera.js" */
/** @import { Point } from "./geo.js" */

/**
 * @typedef {object} Landmark
 * @property {boolean} isAirport
 * @property {number} zoom the zoom from which it is shown
 * @property {string} name
 * @property {Point} at
 * @property {Point[]} runwayEnds two for each runway
 */

const UNITS_PER_DEGREE = { town: 100, airport: 10000 };
/** From this zoom a runway is long enough to be seen, at about ten pixels. */
const RUNWAY_ZOOM = 16.5;
const RUNWAY_WIDTH_M = 45;
const LETTER_PX = 6.2;
const LINE_PX = 12;

/** @returns {Promise<Landmark[]>} */
export async function loadPlaces() {
  const { body } = await fetch("places.tsv.gz");
  const text = await new Response(body?.pipeThrough(new DecompressionStream("gzip"))).text();
  return text.trimEnd().split("\n").map(parseRow);
}

/**
 * @param {string} row
 * @returns {Landmark}
 */
function parseRow(row) {
  const [kind, zoom, name, ...numbers] = row.split("\t");
  const isAirport = kind === "a";
  const units = isAirport ? UNITS_PER_DEGREE.airport : UNITS_PER_DEGREE.town;
  const [lat, lon, ...steps] = numbers.map((text) => Number(text) / units);
  const runwayEnds = [];
  for (let index = 0; index < steps.length; index += 2) {
    runwayEnds.push(toWorld({ lat: lat + steps[index], lon: lon + steps[index + 1] }));
  }
  return { isAirport, zoom: Number(zoom), name, at: toWorld({ lat, lon }), runwayEnds };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Landmark[]} places in order of zoom, so the more important get their names first
 */
export function drawPlaces(context, camera, places) {
  const grid = new LabelGrid(camera.width, camera.height);
  const { west, east, north, south } = camera.bounds();
  // An airport that is just out of sight may still have a runway in it.
  const margin = (5000 * camera.pixelsPerMetre) / camera.scale;
  const [middle, reach] = [(west + east) / 2, (east - west) / 2 + margin];
  // A tilted view holds more ground, and would be crowded.
  const zoom = camera.pose.zoom - camera.sinPitch;
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  for (const place of places) {
    if (place.zoom > zoom) break;
    const { x, y } = place.at;
    if (y < north - margin || y > south + margin || Math.abs(shortWay(x - middle)) > reach) continue;
    const hasRunways = zoom >= RUNWAY_ZOOM && place.runwayEnds.length > 0;
    if (hasRunways) drawRunways(context, camera, place.runwayEnds);
    const pixel = camera.project(place.at);
    if (pixel) drawName(context, grid, place, pixel, hasRunways);
  }
}

/**
 * A town is a dot, and an airport a ring until its runways are drawn.
 * @param {CanvasRenderingContext2D} context
 * @param {LabelGrid} grid
 * @param {Landmark} place
 * @param {Point} pixel
 * @param {boolean} hasRunways
 */
function drawName(context, grid, { name, isAirport }, { x, y }, hasRunways) {
  const [gap, width] = [hasRunways ? 14 : 6, (name.length + +isAirport) * LETTER_PX];
  const corners = [0.5, -0.5, 1.5].flatMap((rise) => [
    [x + gap, y - rise * LINE_PX],
    [x - gap - width, y - rise * LINE_PX],
  ]);
  const free = corners.find(([west, north]) => grid.isFree(west, north, width, LINE_PX));
  if (!free) return;
  const [left, top] = free;
  grid.take(Math.min(left, x), top, width + gap, LINE_PX);
  context.fillStyle = context.strokeStyle = isAirport ? INK.airport : INK.town;
  context.textAlign = left > x ? "left" : "right";
  context.fillText(name, left > x ? left : left + width, top + LINE_PX / 2);
  if (hasRunways) return;
  context.lineWidth = 1;
  context.beginPath();
  context.arc(x, y, isAirport ? 3 : 1.6, 0, 2 * Math.PI);
  if (isAirport) context.stroke();
  else context.fill();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Point[]} ends
 */
function drawRunways(context, camera, ends) {
  context.beginPath();
  for (let index = 0; index < ends.length; index += 2) {
    const [start, end] = [camera.project(ends[index]), camera.project(ends[index + 1])];
    if (!start || !end) continue;
    context.moveTo(start.x, start.y);
    context.lineTo(end.x, end.y);
  }
  context.strokeStyle = INK.runway;
  context.lineWidth = Math.max(1.5, RUNWAY_WIDTH_M * camera.pixelsPerMetre);
  context.stroke();
}
