// Names beside the aircraft, as many as fit without covering anything.

import { INK } from "./colours.js";
import { altitudeOf, markOf, nameOf, trendOf } from "./describe.js";
import { duration } from "./format.js";
import { LabelGrid } from "./grid.js";

/** @import { Camera } from "./camera.js" */
/** @import { Flight } from "./feed.js" */
/** @import { Marker } from "./symbols.js" */

const LINE_PX = 12;
const GAP_PX = 15;
const SYMBOL_PX = 12;
/** Measuring each text is slow, and a generous guess does as well. */
const LETTER_PX = { name: 7.6, note: 5.8 };
/** With more aircraft than this in sight, a label is only a name, with no halo. */
const CROWD = 120;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Marker[]} markers
 * @param {(string | null)[]} favoured the aircraft that must have a label
 * @param {DOMRect[]} covered the parts of the map that lie under something else
 */
export function drawLabels(context, camera, markers, favoured, covered) {
  const grid = new LabelGrid(camera.width, camera.height);
  for (const { x, y, width, height } of covered) grid.take(x, y, width, height);
  for (const { x, y } of markers) {
    grid.take(x - SYMBOL_PX / 2, y - SYMBOL_PX / 2, SYMBOL_PX, SYMBOL_PX);
  }
  /** @param {Marker} marker */
  const urgency = ({ flight }) => +(favoured.includes(flight.id) || !!alarmOf(flight));
  const queue = [...markers].sort((a, b) => urgency(b) - urgency(a));

  const labels = [];
  for (const marker of queue) {
    const { x, y, flight, opacity } = marker;
    const urgent = urgency(marker);
    const name = nameOf(flight);
    const note = urgent || markers.length <= CROWD ? noteOf(flight) : "";
    const width = Math.max(name.length * LETTER_PX.name, note.length * LETTER_PX.note);
    const height = note ? 2 * LINE_PX : LINE_PX;
    const gap = urgent ? GAP_PX + 8 : GAP_PX;
    const places = [0.5, 1, 0].flatMap((rise) => [
      [x + gap, y - rise * height],
      [x - gap - width, y - rise * height],
    ]);
    const free = places.find(([west, north]) => grid.isFree(west, north, width, height));
    if (!free && !urgent) continue;
    const [left, top] = free ?? places[+(x + gap + width > camera.width)];
    grid.take(left, top, width, height);
    if (urgent) {
      context.globalAlpha = 1;
      context.fillStyle = INK.plate;
      context.fillRect(left - 4, top - 3, width + 8, height + 6);
    }
    /** @type {CanvasTextAlign} */
    const align = left > x ? "left" : "right";
    labels.push({ name, note, align, x: left > x ? left : left + width, top, opacity, flight });
  }

  // Changing the font is slow too, so all the names go first and then all the notes.
  context.textBaseline = "top";
  [context.strokeStyle, context.lineWidth, context.lineJoin] = [INK.plate, 3, "round"];
  for (const line of [0, 1]) {
    context.font = `${line ? "10px" : "600 11px"} system-ui, sans-serif`;
    for (const { name, note, align, x, top, opacity, flight } of labels) {
      context.globalAlpha = opacity;
      context.textAlign = align;
      context.fillStyle = alarmOf(flight) || (line ? INK.dim : INK.text);
      const [text, y] = line ? [note, top + LINE_PX + 1] : [name, top];
      if (markers.length <= CROWD) context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }
}

/** @param {Flight} flight */
function alarmOf(flight) {
  return flight.emergency ? INK.bad : flight.suspect ? INK.warn : "";
}

/** @param {Flight} flight */
function noteOf(flight) {
  if (flight.outdated) return `last position, ${duration(flight.outdated.seconds)} old`;
  const words = [altitudeOf(flight) + trendOf(flight), markOf(flight)];
  return [...words, flight.emergency && flight.squawk].filter(Boolean).join(" ");
}
