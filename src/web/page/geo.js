// The world as a Web Mercator square, from 0 to 1 eastwards and southwards.

/** @typedef {{ lat: number, lon: number }} Place */
/** @typedef {{ x: number, y: number }} Point */

export const RADIANS = Math.PI / 180;
const RADIUS_M = 6371008.8;
const EDGE_LATITUDE = 85.05;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * @param {Place} place
 * @returns {Point}
 */
export function toWorld({ lat, lon }) {
  const north = Math.asinh(Math.tan(clamp(lat, -EDGE_LATITUDE, EDGE_LATITUDE) * RADIANS));
  return { x: lon / 360 + 0.5, y: 0.5 - north / (2 * Math.PI) };
}

/** @param {number} y */
export function latitudeAt(y) {
  return Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;
}

/**
 * The length of a metre on the square.
 * @param {number} y
 */
export function metreAt(y) {
  return Math.cosh((0.5 - y) * 2 * Math.PI) / (2 * Math.PI * RADIUS_M);
}

/**
 * An eastward step taken the short way round the world.
 * @param {number} step
 */
export function shortWay(step) {
  return step - Math.round(step);
}

/**
 * The end of a great circle. Its longitude runs on past the date line.
 * @param {Place} from
 * @param {number} bearing in degrees
 * @param {number} metres
 * @returns {Place}
 */
export function travel(from, bearing, metres) {
  const [arc, lat, course] = [metres / RADIUS_M, from.lat * RADIANS, bearing * RADIANS];
  const sine = Math.sin(lat) * Math.cos(arc) + Math.cos(lat) * Math.sin(arc) * Math.cos(course);
  const east = Math.sin(course) * Math.sin(arc) * Math.cos(lat);
  const turn = Math.atan2(east, Math.cos(arc) - Math.sin(lat) * sine);
  return { lat: Math.asin(sine) / RADIANS, lon: from.lon + turn / RADIANS };
}
