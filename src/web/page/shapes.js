// Outlines of aircraft, nose up, about 20 pixels across.

/** @import { Flight } from "./feed.js" */

const AIRLINER = new Path2D(
  "M0-11q1.6 1 1.6 4v3.4l9 5.2v2.2l-9-2.6v5.4l3.2 2.4v1.6L0 9.4l-4.8 1.2V9l3.2-2.4V1.2l-9 2.6V1.6l9-5.2V-7q0-3 1.6-4z",
);
const LIGHT = new Path2D(
  "M0-8q1.5.5 1.5 3.5L10-4v2.8l-8.5.7L1 5.5l3.2.7V8h-8.4V6.2l3.2-.7-.5-6-8.5-.7V-4l8.5-.5q0-3 1.5-3.5z",
);
const HELICOPTER = new Path2D(
  "M0-7q2.6.4 2.7 3.2L7-8l1 1-5.2 5L8 3 7 4 2.3-.4.9 2.5V8H3v1.6h-6V8h2.1V2.5L-2.3-.4-7 4l-1-1 5.2-5L-8-7l1-1 4.3 4.2Q-2.6-6.6 0-7z",
);
const VEHICLE = new Path2D("M-3-5h6V5h-6z");
const DOT = new Path2D("M0-4.5a4.5 4.5 0 0 1 0 9a4.5 4.5 0 0 1 0-9z");
const CROSS = new Path2D("M-5-3.6-3.6-5 0-1.4 3.6-5 5-3.6 1.4 0 5 3.6 3.6 5 0 1.4-3.6 5-5 3.6-1.4 0z");

/** @typedef {{ name: string, outline: Path2D, size: number }} Kind */

/** @type {Record<string, Kind | undefined>} */
const CATEGORIES = {
  A1: { name: "Light aircraft", outline: LIGHT, size: 0.9 },
  A2: { name: "Small aircraft", outline: AIRLINER, size: 0.85 },
  A3: { name: "Large aircraft", outline: AIRLINER, size: 1 },
  A4: { name: "High-vortex aircraft", outline: AIRLINER, size: 1.1 },
  A5: { name: "Heavy aircraft", outline: AIRLINER, size: 1.25 },
  A6: { name: "Fast jet", outline: AIRLINER, size: 0.8 },
  A7: { name: "Rotorcraft", outline: HELICOPTER, size: 1 },
  B1: { name: "Glider", outline: LIGHT, size: 0.9 },
  B2: { name: "Balloon or airship", outline: DOT, size: 1.3 },
  B3: { name: "Parachutist", outline: DOT, size: 0.8 },
  B4: { name: "Ultralight", outline: LIGHT, size: 0.75 },
  B6: { name: "Drone", outline: LIGHT, size: 0.75 },
  B7: { name: "Spacecraft", outline: AIRLINER, size: 1 },
  C1: { name: "Emergency vehicle", outline: VEHICLE, size: 1 },
  C2: { name: "Service vehicle", outline: VEHICLE, size: 1 },
  C3: { name: "Obstacle", outline: DOT, size: 0.8 },
  C4: { name: "Cluster of obstacles", outline: DOT, size: 0.8 },
  C5: { name: "Line of obstacles", outline: DOT, size: 0.8 },
};

/**
 * With no track or heading, an outline would point in a direction that nobody reported.
 * At an old position it would say that the aircraft is still there.
 * @param {Flight} flight
 * @returns {Kind}
 */
export function kindOf({ category = "", direction_deg, outdated }) {
  const kind = CATEGORIES[category] ?? { name: "", outline: AIRLINER, size: 0.95 };
  if (outdated) return { ...kind, outline: CROSS, size: 1 };
  return direction_deg === undefined ? { ...kind, outline: DOT } : kind;
}
