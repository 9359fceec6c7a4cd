// Where the aircraft have been: lines coloured by altitude, which fade with age.

import { INK, PALETTE, bandOf } from "./colours.js";

/** @import { Camera } from "./camera.js" */
/** @import { Flight, Sky, TrailPoint } from "./feed.js" */
/** @import { Point } from "./geo.js" */

/** Opacity comes in steps, so that all the trails take a few hundred strokes at most. */
const SHADES = 8;
/** A live trail fades out over this long. The selected aircraft's is shown whole. */
const FADE_S = 900;
/** Beyond this many aircraft, trails grow shorter and thinner, or they would hide the map. */
const CROWD = 100;
const DETAIL_PX = 4;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Sky} sky
 */
export function drawTrails(context, camera, sky) {
  const { status, shown, selectedFlight } = sky;
  if (!status) return;
  const crowding = Math.max(1, shown.length / CROWD);
  const fade = status.state === "ended" ? Infinity : FADE_S / crowding;
  const strokes = new Strokes();
  const shadows = new Path2D();
  const shadowed = camera.pixelsPerFoot > 0 && crowding === 1;
  for (const flight of shown) {
    if (flight === selectedFlight) continue;
    const strength = sky.freshness(flight) * (selectedFlight ? 0.6 : 0.85);
    forEachLeg(camera, flight, status.now - fade, (from, to, start, end) => {
      strokes.add(from, to, start, end, strength * (1 - (status.now - to.time) / fade));
      if (shadowed) addLine(shadows, camera.project(from), camera.project(to));
    });
  }
  context.strokeStyle = `${INK.dim}26`;
  context.stroke(shadows);
  // Lines of one pixel are many times quicker to draw.
  strokes.draw(context, crowding > 2 ? 1 / devicePixelRatio : 1.6);
  if (selectedFlight) drawWhole(context, camera, selectedFlight);
}

/**
 * A whole trail, with a curtain down to the ground if the view is tilted.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Flight} flight
 */
function drawWhole(context, camera, flight) {
  const strokes = new Strokes();
  context.globalAlpha = 0.2;
  forEachLeg(camera, flight, -Infinity, (from, to, start, end) => {
    strokes.add(from, to, start, end, 1);
    const [startFoot, endFoot] = [camera.project(from), camera.project(to)];
    if (!camera.pixelsPerFoot || !startFoot || !endFoot) return;
    context.beginPath();
    for (const { x, y } of [start, end, endFoot, startFoot]) context.lineTo(x, y);
    context.fillStyle = PALETTE[bandOf(to.feet)];
    context.fill();
  });
  strokes.draw(context, 3);
}

/**
 * Visits the straight pieces of a trail that are in sight, with their ends on the screen.
 * @param {Camera} camera
 * @param {Flight} flight
 * @param {number} since
 * @param {(from: TrailPoint, to: TrailPoint, start: Point, end: Point) => void} visit
 */
function forEachLeg(camera, { path }, since, visit) {
  /** @type {Point | null} */
  let start = null;
  let from = path[0];
  for (let index = 0; index < path.length; index++) {
    const [to, next] = [path[index], path[index + 1]];
    if (next && next.time < since) continue;
    const end = camera.project(to, to.feet ?? 0);
    if (start && end && !to.afterGap) {
      const length = Math.abs(end.x - start.x) + Math.abs(end.y - start.y);
      if (length < DETAIL_PX && next && !next.afterGap) continue;
      // A leg that is above the screen may still have its shadow on it.
      const hidden = camera.beyond(start) & camera.beyond(end) & (camera.pixelsPerFoot ? ~4 : ~0);
      const roundTheBack = Math.abs(end.x - start.x) > camera.scale / 2;
      if (!hidden && !roundTheBack) visit(from, to, start, end);
    }
    [from, start] = [to, end];
  }
}

/**
 * @param {Path2D} path
 * @param {Point | null} start
 * @param {Point | null} end
 */
function addLine(path, start, end) {
  if (!start || !end) return;
  path.moveTo(start.x, start.y);
  path.lineTo(end.x, end.y);
}

/** Lines gathered by colour and opacity. */
class Strokes {
  /** @type {Map<number, Path2D>} */
  #paths = new Map();

  /**
   * Adds a leg, in one piece for each band of altitude that it passes through.
   * @param {TrailPoint} from
   * @param {TrailPoint} to
   * @param {Point} start
   * @param {Point} end
   * @param {number} opacity
   */
  add(from, to, start, end, opacity) {
    const shade = Math.ceil(opacity * SHADES);
    if (shade <= 0) return;
    const last = bandOf(to.feet);
    const first = from.feet === null || to.feet === null ? last : bandOf(from.feet);
    const pieces = Math.abs(last - first) + 1;
    const [right, down] = [(end.x - start.x) / pieces, (end.y - start.y) / pieces];
    for (let piece = 0; piece < pieces; piece++) {
      const key = shade * PALETTE.length + first + piece * Math.sign(last - first);
      let path = this.#paths.get(key);
      if (!path) this.#paths.set(key, (path = new Path2D()));
      path.moveTo(start.x + piece * right, start.y + piece * down);
      path.lineTo(start.x + (piece + 1) * right, start.y + (piece + 1) * down);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} width
   */
  draw(context, width) {
    context.lineWidth = width;
    for (const [key, path] of this.#paths) {
      context.globalAlpha = Math.floor(key / PALETTE.length) / SHADES;
      context.strokeStyle = PALETTE[key % PALETTE.length];
      context.stroke(path);
    }
  }
}
