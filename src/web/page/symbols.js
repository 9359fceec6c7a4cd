// The aircraft themselves, each on a stem if the view is tilted.

import { INK, colourOf } from "./colours.js";
import { RADIANS, clamp, metreAt } from "./geo.js";
import { kindOf } from "./shapes.js";

/** @import { Camera } from "./camera.js" */
/** @import { Flight, Sky } from "./feed.js" */
/** @import { Point } from "./geo.js" */

/**
 * An aircraft as it stands on the screen.
 * @typedef {Point & { flight: Flight, foot: Point | null, opacity: number }} Marker
 */

const METRES_PER_SECOND_PER_KNOT = 1852 / 3600;
/** An aircraft glides on from its last position for this long, and no further. */
const COAST_S = 4;
/** With more aircraft than this in sight, hairlines and no edges keep the drawing quick. */
const CROWD = 200;

/**
 * Where an aircraft should be by now.
 * @param {Sky} sky
 * @param {Flight} flight
 * @returns {Point | null}
 */
export function reckon(sky, { at, outdated, ground_speed_kt, track_deg, position_age_s = 0 }) {
  if (!at || outdated || !sky.isLive || !ground_speed_kt || track_deg === undefined) return at;
  const seconds = Math.min(COAST_S, position_age_s + (performance.now() - sky.receivedAt) / 1000);
  const step = seconds * ground_speed_kt * METRES_PER_SECOND_PER_KNOT * metreAt(at.y);
  const track = track_deg * RADIANS;
  return { x: at.x + step * Math.sin(track), y: at.y - step * Math.cos(track) };
}

/** @param {Flight} flight */
export function feetOf(flight) {
  return flight.outdated?.feet ?? (flight.on_ground ? 0 : (flight.altitude_ft ?? 0));
}

/**
 * The aircraft in sight, the lowest first.
 * @param {Camera} camera
 * @param {Sky} sky
 */
export function placeMarkers(camera, sky) {
  /** @type {Marker[]} */
  const markers = [];
  for (const flight of sky.shown) {
    const place = reckon(sky, flight);
    const pixel = place && camera.project(place, feetOf(flight));
    if (!place || !pixel || camera.beyond(pixel, 20)) continue;
    const foot = camera.pixelsPerFoot ? camera.project(place) : null;
    markers.push({ x: pixel.x, y: pixel.y, flight, foot, opacity: sky.freshness(flight) });
  }
  return markers.sort((a, b) => feetOf(a.flight) - feetOf(b.flight));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Marker[]} markers
 * @param {string | null} selected
 */
export function drawSymbols(context, camera, markers, selected) {
  // Symbols shrink as they crowd.
  const room = Math.sqrt((camera.width * camera.height) / (markers.length + 1));
  const size = clamp(room / 85, 0.6, 1);
  const crowded = markers.length > CROWD;
  context.lineWidth = crowded ? 1 / devicePixelRatio : 1;
  for (const marker of markers) drawStemAndTail(context, camera, marker, size);
  for (const marker of markers) {
    context.save();
    context.globalAlpha = marker.opacity;
    context.translate(marker.x, marker.y);
    drawMarks(context, marker.flight, selected, size);
    drawOutline(context, camera, marker.flight, size, !crowded);
    context.restore();
  }
}

/**
 * The stem down to the ground, and the line back to the end of the trail.
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Marker} marker
 * @param {number} size
 */
function drawStemAndTail(context, camera, { x, y, flight, foot, opacity }, size) {
  /** @param {Point} end */
  const lineTo = (end) => {
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(end.x, end.y);
    context.stroke();
  };
  context.strokeStyle = context.fillStyle = colourOf(flight);
  context.globalAlpha = 0.8 * opacity;
  const last = flight.path.at(-1);
  const tail = last && camera.project(last, last.feet ?? 0);
  if (tail && Math.abs(tail.x - x) + Math.abs(tail.y - y) > 6) lineTo(tail);
  if (foot) {
    context.fillRect(foot.x - 1.5, foot.y - 1, 3, 2);
    context.globalAlpha = 0.5 * size ** 2 * opacity;
    lineTo(foot);
  }
}

/**
 * Each mark has a shape of its own as well as a colour.
 * @param {CanvasRenderingContext2D} context
 * @param {Flight} flight
 * @param {string | null} selected
 * @param {number} size
 */
function drawMarks(context, flight, selected, size) {
  /**
   * @param {string} colour
   * @param {number} radius
   * @param {number} corners
   */
  const mark = (colour, radius, corners) => {
    context.beginPath();
    for (let corner = 0; corner < corners; corner++) {
      const angle = (2 * Math.PI * corner) / corners;
      context.lineTo(radius * size * Math.sin(angle), -radius * size * Math.cos(angle));
    }
    context.closePath();
    context.lineWidth = 1.4;
    context.strokeStyle = colour;
    context.fillStyle = `${colour}24`;
    context.fill();
    context.stroke();
  };
  if (flight.id === selected) mark(INK.text, 18, 32);
  if (flight.emergency) mark(INK.bad, 16, 32);
  if (flight.suspect) mark(INK.warn, 21, 3);
  else if (flight.mlat) mark(INK.mlat, 16, 4);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Flight} flight
 * @param {number} size
 * @param {boolean} edged
 */
function drawOutline(context, camera, flight, size, edged) {
  const kind = kindOf(flight);
  const scale = size * kind.size * (flight.on_ground ? 0.75 : 1);
  const course = ((flight.direction_deg ?? 0) - camera.pose.bearing) * RADIANS;
  // The nose follows the foreshortened track, but the outline is not flattened: it must stay legible.
  const angle = Math.atan2(Math.sin(course), Math.cos(course) * camera.cosPitch);
  if (!flight.outdated) context.rotate(angle);
  context.scale(scale, scale);
  context.fillStyle = colourOf(flight);
  context.fill(kind.outline);
  if (!edged) return;
  context.lineWidth = 0.9 / devicePixelRatio / scale;
  context.strokeStyle = INK.sea;
  context.stroke(kind.outline);
}
