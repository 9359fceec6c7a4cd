// The map's colours. Altitudes fall into bands, so that many lines can share one stroke.

/** @import { Flight, StationState } from "./feed.js" */

export const INK = {
  sea: "#09111c",
  land: "#182536",
  coast: "#3b5b7a",
  border: "#4a5d75",
  province: "#283a4f",
  graticule: "#8fb4dc12",
  town: "#687d96",
  airport: "#62a399",
  runway: "#52757c",
  ring: "#5fd4f438",
  ringText: "#6fa9c2",
  text: "#e2ebf5",
  dim: "#9db0c6",
  plate: "#09111cb8",
  accent: "#5fd4f4",
  good: "#5be3a1",
  warn: "#ffc15e",
  bad: "#ff6b6b",
  mlat: "#c7a6ff",
};

/** @type {Record<StationState, "good" | "warn" | "bad">} */
export const STATION_TONES = {
  synchronised: "good",
  unsynchronised: "warn",
  silent: "bad",
  misplaced: "bad",
};

export const TOP_FT = 45000;
const BANDS = 24;

/** One colour for each band from the lowest up, then grey for the ground and the unknown. */
export const PALETTE = Array.from({ length: BANDS }, (_, band) => {
  const share = band / (BANDS - 1);
  // Blues look darker than yellows and greens of the same lightness.
  const lightness = 60 + 16 * Math.max(0, Math.min(1, (share - 0.5) * 4));
  return `hsl(${Math.round(22 + 278 * share)} 84% ${Math.round(lightness)}%)`;
}).concat("#a9b4c2");

/** @param {number | null | undefined} feet */
export function bandOf(feet) {
  if (feet === null || feet === undefined) return BANDS;
  return Math.max(0, Math.min(BANDS - 1, Math.floor((feet / TOP_FT) * BANDS)));
}

/** @param {Flight} flight */
export function colourOf({ on_ground, outdated, altitude_ft }) {
  return PALETTE[bandOf(on_ground || outdated ? null : altitude_ft)];
}

/** The bands as a CSS gradient. */
export const RAMP = `linear-gradient(to right, ${PALETTE.slice(0, BANDS).join()})`;
