// Values as people read them.

/** @import { Aircraft } from "./feed.js" */

/** Slower than this, an aircraft counts as level. The terminal's table agrees. */
const LEVEL_FPM = 250;

const FORMATS = [0, 1, 2, 3].map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @param {number | undefined} value */
export function number(value, digits = 0) {
  return value === undefined ? "" : FORMATS[digits].format(value);
}

/** @param {number | undefined} value */
export function degrees(value) {
  return value === undefined ? "" : `${Math.round(value) % 360}°`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} days`;
}

/** @param {Aircraft} aircraft */
export function nameOf(aircraft) {
  return aircraft.callsign || aircraft.id;
}

/** @param {Aircraft} aircraft */
export function altitudeOf(aircraft) {
  return aircraft.on_ground ? "ground" : number(aircraft.altitude_ft);
}

/** @param {Aircraft} aircraft */
export function trendOf({ vertical_rate_fpm: rate = 0, on_ground }) {
  if (on_ground || Math.abs(rate) < LEVEL_FPM) return "";
  return rate > 0 ? "↑" : "↓";
}

/**
 * What to say of a position that is not plain ADS-B.
 * @param {Aircraft} aircraft
 */
export function markOf(aircraft) {
  if (aircraft.suspect) return "SUSPECT";
  return aircraft.mlat ? "MLAT" : "";
}

/**
 * The least of 1, 2, 5, 10, 20... that is at least `value`.
 * @param {number} value
 */
export function roundStep(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}
