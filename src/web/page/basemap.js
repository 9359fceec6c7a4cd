// Coasts, lakes and borders. make_basemap.py describes the file.

import { INK } from "./colours.js";
import { roundStep } from "./format.js";
import { latitudeAt, toWorld } from "./geo.js";
import { trace } from "./trace.js";

/** @import { Box, Camera } from "./camera.js" */
/** @typedef {Box & { points: Float32Array }} Line */
/** @typedef {Record<"land" | "lakes" | "countries" | "provinces", Line[]>} Basemap */

const GRID = 2 ** 16;
const SMALLEST_ISLAND_PX = 3;
const GRATICULE_PX = 110;

/** @returns {Promise<Basemap>} */
export async function loadBasemap() {
  const bytes = new Uint8Array(await (await fetch("basemap.bin")).arrayBuffer());
  let offset = 0;

  /** @returns {number} */
  function varint() {
    const byte = bytes[offset++];
    return byte >= 128 ? (byte & 127) | (varint() << 7) : byte;
  }

  function step() {
    const zigzag = varint();
    return ((zigzag >> 1) ^ -(zigzag & 1)) / GRID;
  }

  function line() {
    const points = new Float32Array(2 * varint());
    let [x, y, west, east, north, south] = [0, 0, Infinity, -Infinity, Infinity, -Infinity];
    for (let index = 0; index < points.length; index += 2) {
      points[index] = x += step();
      points[index + 1] = y += step();
      west = Math.min(west, x);
      east = Math.max(east, x);
      north = Math.min(north, y);
      south = Math.max(south, y);
    }
    return { points, west, east, north, south };
  }

  const layer = () => Array.from({ length: varint() }, line);
  return { land: layer(), lakes: layer(), countries: layer(), provinces: layer() };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Basemap | null} basemap
 */
export function drawGround(context, camera, basemap) {
  /**
   * @param {Path2D} path
   * @param {string} stroke
   * @param {string} [fill]
   */
  function paint(path, stroke, fill) {
    if (fill) {
      context.fillStyle = fill;
      context.fill(path, "evenodd");
    }
    context.strokeStyle = stroke;
    context.stroke(path);
  }

  context.fillStyle = INK.sea;
  context.fillRect(0, 0, camera.width, camera.height);
  if (basemap) {
    paint(inSight(camera, basemap.land), INK.coast, INK.land);
    paint(inSight(camera, basemap.lakes), INK.coast, INK.sea);
    paint(inSight(camera, basemap.provinces), INK.province);
    paint(inSight(camera, basemap.countries), INK.border);
  }
  paint(graticule(camera), INK.graticule);
}

/**
 * Haze gives depth to a tilted view, and hides how crowded the far ground is.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 */
export function drawHaze(context, camera) {
  if (camera.sinPitch === 0) return;
  const haze = context.createLinearGradient(0, 0, 0, camera.height / 2);
  haze.addColorStop(0, INK.sea);
  haze.addColorStop(1, `${INK.sea}00`);
  context.fillStyle = haze;
  context.globalAlpha = camera.sinPitch ** 2;
  context.fillRect(0, 0, camera.width, camera.height / 2);
}

/**
 * @param {Camera} camera
 * @param {Line[]} lines
 */
function inSight(camera, lines) {
  const path = new Path2D();
  const view = camera.bounds();
  for (const { points, west, east, north, south } of lines) {
    const size = (east - west + south - north) * camera.scale;
    if (south < view.north || north > view.south || size < SMALLEST_ISLAND_PX) continue;
    for (let turns = Math.ceil(view.west - east); turns <= view.east - west; turns++) {
      trace(path, camera, points, turns);
    }
  }
  return path;
}

/**
 * Meridians and parallels, which show the tilt where there is no coast in sight.
 * @param {Camera} camera
 */
function graticule(camera) {
  const path = new Path2D();
  const { west, east, north, south } = camera.bounds();
  const step = Math.min(30, roundStep((360 * GRATICULE_PX) / camera.scale));
  const span = step / 360;
  for (let x = 0.5 + Math.ceil((west - 0.5) / span) * span; x < east; x += span) {
    trace(path, camera, [x, Math.max(0, north), x, Math.min(1, south)]);
  }
  for (let lat = Math.ceil(latitudeAt(south) / step) * step; lat < latitudeAt(north); lat += step) {
    const { y } = toWorld({ lat, lon: 0 });
    trace(path, camera, [west, y, east, y]);
  }
  return path;
}
