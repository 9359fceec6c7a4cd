// The columns that the list can have, and which of them the user has chosen.

import { SOURCES, altitudeOf, nameOf } from "./describe.js";
import { degrees, duration, number } from "./format.js";
import { recall, remember } from "./storage.js";
import { units } from "./units.js";

/** @import { Flight } from "./feed.js" */

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {number} width in pixels
 * @property {(flight: Flight) => string | number | undefined} key what it is sorted by
 * @property {(flight: Flight) => string} [text] if the key is not shown as it is
 * @property {() => string} [title] if the name is not its heading
 * @property {boolean} [isWords] it is set to the left
 */

/** @type {Column[]} */
export const COLUMNS = [
  { name: "Flight", width: 130, key: (f) => f.callsign, text: nameOf, isWords: true },
  { name: "Address", width: 64, key: (f) => f.id, isWords: true },
  { name: "Registration", width: 82, key: (f) => f.registration, isWords: true },
  { name: "Type", width: 50, key: (f) => f.type, isWords: true },
  { name: "Operator", width: 150, key: (f) => f.operator, isWords: true },
  { name: "Country", width: 116, key: (f) => f.country, isWords: true },
  { name: "Source", width: 68, key: (f) => SOURCES[f.source], isWords: true },
  { name: "Squawk", width: 50, key: (f) => f.squawk },
  {
    name: "Altitude",
    width: 74,
    key: (f) => (f.on_ground ? -1e4 : f.altitude_ft),
    text: altitudeOf,
    title: () => `Altitude ${units.height.name}`,
  },
  measure("Vertical rate", 54, "vertical_rate_fpm", "climb"),
  measure("Speed", 42, "ground_speed_kt", "speed"),
  { name: "Track", width: 46, key: (f) => f.track_deg, text: (f) => degrees(f.track_deg) },
  measure("Distance", 46, "distance_km", "distance"),
  {
    name: "Signal",
    width: 48,
    key: (f) => f.rssi_dbfs,
    text: (f) => number(f.rssi_dbfs),
    title: () => "dBFS",
  },
  { name: "Frames", width: 60, key: (f) => f.frames, text: (f) => number(f.frames) },
  { name: "Age", width: 56, key: (f) => f.age_s, text: (f) => duration(f.age_s) },
];

/**
 * A column that is headed by its unit.
 * @param {string} name
 * @param {number} width
 * @param {"vertical_rate_fpm" | "ground_speed_kt" | "distance_km"} field
 * @param {keyof typeof units} quantity
 * @returns {Column}
 */
function measure(name, width, field, quantity) {
  const text = (/** @type {Flight} */ flight) => units[quantity].format(flight[field]);
  return { name, width, key: (flight) => flight[field], text, title: () => units[quantity].name };
}

const chosen = new Set((recall("columns") ?? "Squawk,Altitude,Speed,Distance").split(","));

/** The first is always shown. */
export function chosenColumns() {
  return COLUMNS.filter(({ name }, index) => index === 0 || chosen.has(name));
}

/**
 * @param {string} name
 * @param {boolean} isShown
 */
export function chooseColumn(name, isShown) {
  if (isShown) chosen.add(name);
  else chosen.delete(name);
  remember("columns", [...chosen].join());
}
