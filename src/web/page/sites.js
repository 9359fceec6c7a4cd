// The receiver with its range rings, and the stations of a network.

import { INK, STATION_TONES } from "./colours.js";
import { roundStep } from "./format.js";
import { toWorld, travel } from "./geo.js";
import { trace } from "./trace.js";
import { units } from "./units.js";

/** @import { Camera } from "./camera.js" */
/** @import { Status } from "./feed.js" */
/** @import { Place } from "./geo.js" */

const RING_SPACING_PX = 70;
const MAX_RINGS = 8;
/** A ring is labelled at the first of these that is in sight, in degrees from the top. */
const LABEL_TURNS = [180, 90, 270, 0, 135, 225, 45, 315];
/** Past the radio horizon of any aircraft, a ring tells nothing. */
const FARTHEST_RING_KM = 500;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Status} status
 */
export function drawSites(context, camera, { receiver, stations }) {
  context.font = "11px system-ui, sans-serif";
  context.textAlign = "center";
  if (receiver) {
    drawRings(context, camera, receiver);
    drawAntenna(context, camera, receiver, INK.accent, "");
  }
  for (const station of stations) {
    drawAntenna(context, camera, station, INK[STATION_TONES[station.state]], station.name);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Place} centre
 */
function drawRings(context, camera, centre) {
  const unit = units.distance;
  const spacingKm = RING_SPACING_PX / camera.pixelsPerMetre / 1000;
  const step = unit.size * roundStep(Math.max(1, spacingKm / unit.size));
  const turns = Math.round(camera.pose.x - toWorld(centre).x);
  const rings = new Path2D();
  context.fillStyle = INK.ringText;
  for (let count = 1; count <= Math.min(MAX_RINGS, FARTHEST_RING_KM / step); count++) {
    const km = count * step;
    /** @param {number} bearing */
    const at = (bearing) => toWorld(travel(centre, bearing, 1000 * km));
    const ring = Array.from({ length: 181 }, (_, index) => at(2 * index));
    const line = ring.flatMap(({ x, y }) => [x, y]);
    trace(rings, camera, line, turns);
    const places = LABEL_TURNS.map((turn) => camera.project(at(camera.pose.bearing + turn)));
    const label = places.find((pixel) => pixel && !camera.beyond(pixel, -20));
    if (label) context.fillText(`${unit.format(km)} ${unit.name}`, label.x, label.y - 5);
  }
  context.strokeStyle = INK.ring;
  context.stroke(rings);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Place} place
 * @param {string} colour
 * @param {string} name
 */
function drawAntenna(context, camera, place, colour, name) {
  const pixel = camera.project(toWorld(place));
  if (!pixel) return;
  const disc = (/** @type {number} */ radius) => {
    context.beginPath();
    context.arc(pixel.x, pixel.y, radius, 0, 2 * Math.PI);
    context.fill();
  };
  context.fillStyle = `${colour}30`;
  disc(9);
  context.fillStyle = colour;
  disc(3.5);
  context.fillText(name, pixel.x, pixel.y + 21);
}
