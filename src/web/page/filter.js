// Which aircraft are shown, on the map and in the list alike.

/** @import { Aircraft } from "./feed.js" */

/**
 * Each value is text, as it stands in the address bar. An empty one lets all aircraft through.
 * @typedef {object} Filter
 * @property {string} search
 * @property {string} min_ft
 * @property {string} max_ft
 * @property {string} source
 * @property {string} emergency
 */

/** @type {Readonly<Filter>} */
export const NO_FILTER = { search: "", min_ft: "", max_ft: "", source: "", emergency: "" };

/**
 * Hyphens are dropped, so that `fhnav` finds F-HNAV. The terminal's table searches the same way.
 * @param {string} text
 */
function folded(text) {
  return text.toLowerCase().replaceAll("-", "");
}

/**
 * @param {Filter} filter
 * @returns {(aircraft: Aircraft) => boolean}
 */
export function matcher({ search, min_ft, max_ft, source, emergency }) {
  const words = folded(search).match(/\S+/g) ?? [];
  return (aircraft) => {
    const feet = aircraft.on_ground ? 0 : (aircraft.altitude_ft ?? NaN);
    if (min_ft && !(feet >= Number(min_ft))) return false;
    if (max_ft && !(feet <= Number(max_ft))) return false;
    if ((source && aircraft.source !== source) || (emergency && !aircraft.emergency)) return false;
    if (!words.length) return true;
    const { id, callsign, squawk, registration, type, description, operator, country } = aircraft;
    const texts = [id, callsign, squawk, registration, type, description, operator, country];
    const text = folded(texts.join(" "));
    return words.every((word) => text.includes(word));
  };
}
