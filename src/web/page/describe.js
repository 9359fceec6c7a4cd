// An aircraft in words, for the list, the labels and the details.

import { units } from "./units.js";

/** @import { Aircraft } from "./feed.js" */

/** Slower than this, an aircraft counts as level. The terminal's table agrees. */
const LEVEL_FPM = 250;

/**
 * The names of the JSON's `source` values.
 * @type {Record<string, string>}
 */
export const SOURCES = {
  adsb: "ADS-B",
  uat: "UAT",
  adsr: "ADS-R",
  tisb: "TIS-B",
  mlat: "MLAT",
  mode_s: "Mode S",
  mode_ac: "Mode A/C",
};

/** @param {Aircraft} aircraft */
export function nameOf(aircraft) {
  return aircraft.callsign || aircraft.registration || aircraft.id;
}

/** @param {Aircraft} aircraft */
export function altitudeOf(aircraft) {
  return aircraft.on_ground ? "ground" : units.height.format(aircraft.altitude_ft);
}

/** @param {Aircraft} aircraft */
export function trendOf({ vertical_rate_fpm: rate = 0, on_ground }) {
  if (on_ground || Math.abs(rate) < LEVEL_FPM) return "";
  return rate > 0 ? "↑" : "↓";
}

/**
 * What to say of an aircraft that is not plain ADS-B.
 * @param {Aircraft} aircraft
 */
export function markOf(aircraft) {
  if (aircraft.suspect) return "SUSPECT";
  if (aircraft.duplicate_address) return "DUPLICATE";
  return aircraft.mlat ? "MLAT" : "";
}
