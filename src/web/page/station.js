// The receiver tab. The types mirror src/web/reception.rs.

import { Plot, Rose, excuse, rangeOf } from "./charts.js";
import { PALETTE, STATION_TONES, bandOf } from "./colours.js";
import { byId, element, setFigures } from "./dom.js";
import { duration, number } from "./format.js";

/** @import { Pair } from "./charts.js" */
/** @import { Station, StationState, Status } from "./feed.js" */

/**
 * @typedef {object} Reception
 * @property {Record<string, number | null>} figures
 * @property {Pair[]} spectrum MHz and dBFS per Hz
 * @property {[frames: number, positions: number][]} rates for each second, the newest last
 * @property {[km: number, dbfs: number, feet: number | null][]} signals
 * @property {{ below_ft: number | null, km: number[] }[]} coverage the lowest layer first
 */

/** @type {Record<StationState, string>} */
const STATES = {
  synchronised: "Synchronised",
  unsynchronised: "Not synchronised: too few aircraft in common",
  silent: "Silent: no frames come",
  misplaced: "Misplaced: check its position in the stations file",
};

const NEEDS_RECEIVER = "Ranges need the antenna's position: add --receiver LAT,LON.";
const CRUISE_FT = 36000;

/**
 * @param {Status} status
 * @param {Reception} reception
 */
export function showStation(status, { figures, spectrum, rates, signals, coverage }) {
  /** @param {string} key */
  const figure = (key, digits = 0) => number(figures[key] ?? undefined, digits);
  setFigures(byId("figures"), [
    ["Frames", figure("frames")],
    ["Positions", figure("positions")],
    ["Aircraft seen", figure("aircraft_seen")],
    ["Farthest", figure("max_range_km"), "km"],
    ["Gain", figure("gain_db", 1), "dB"],
    ["Noise floor", figure("noise_dbfs", 1), "dBFS"],
    ["Clipping", figure("clipped_percent", 2), "%"],
    ["Lost samples", figure("lost_samples")],
    ["CPU", figure("cpu_percent"), "%"],
    [status.state === "live" ? "Running for" : "Length", duration(figures.elapsed_s ?? 0)],
  ]);
  byId("stations").hidden = !status.stations.length;
  byId("station-rows").replaceChildren(...status.stations.map(stationRow));
  showSpectrum(byId("spectrum"), spectrum);
  showRates(byId("rates"), rates);
  if (status.receiver) {
    showSignals(byId("signals"), signals);
    showCoverage(byId("coverage"), coverage);
  } else {
    excuse(byId("signals"), NEEDS_RECEIVER);
    excuse(byId("coverage"), NEEDS_RECEIVER);
  }
}

/** @param {Station} station */
function explain({ state, late, fits_no_clock }) {
  if (state === "unsynchronised" && late) return "Not synchronised: its frames come out of turn";
  if (state === "unsynchronised" && fits_no_clock) return "Not synchronised: it fits no clock";
  return STATES[state];
}

/** @param {Station} station */
function stationRow(station) {
  const { name, state, sync_error_ns, drift_ppm, frames } = station;
  return element("tr", [
    element("td", [name]),
    element("td", [explain(station)], `key ${STATION_TONES[state]}`),
    element("td", [sync_error_ns === null ? "" : `${number(sync_error_ns)} ns`]),
    element("td", [drift_ppm === null ? "" : `${number(drift_ppm, 1)} ppm`]),
    element("td", [number(frames)]),
  ]);
}

/**
 * @param {HTMLElement} holder
 * @param {Reception["spectrum"]} spectrum
 */
function showSpectrum(holder, spectrum) {
  if (!spectrum.length) return excuse(holder, "A spectrum needs samples: a radio or a capture.");
  const levels = spectrum.map(([, level]) => level);
  const [first, last] = [spectrum[0][0], spectrum[spectrum.length - 1][0]];
  new Plot(holder, [first, last], rangeOf(levels, 10)).curve(spectrum, "frames");
}

/**
 * @param {HTMLElement} holder
 * @param {Reception["rates"]} rates
 */
function showRates(holder, rates) {
  if (rates.length < 2) return excuse(holder, "This needs two seconds of reception.");
  const [seconds, unit] = rates.length > 300 ? [60, " min"] : [1, " s"];
  const top = 1.15 * Math.max(5, ...rates.flat());
  const plot = new Plot(holder, [(1 - rates.length) / seconds, 0], [0, top], unit);
  ["frames", "fixes"].forEach((tone, column) => {
    /** @type {Pair[]} */
    const pairs = rates.map((rate, index) => [(index + 1 - rates.length) / seconds, rate[column]]);
    plot.curve(pairs, tone);
  });
}

/**
 * @param {HTMLElement} holder
 * @param {Reception["signals"]} signals
 */
function showSignals(holder, signals) {
  if (!signals.length) return excuse(holder, "No position has come with a signal level.");
  const farthest = Math.max(1, ...signals.map(([km]) => km));
  const levels = signals.map(([, level]) => level);
  const plot = new Plot(holder, [0, 1.05 * farthest], rangeOf(levels, 5));
  PALETTE.forEach((colour, band) => {
    /** @type {Pair[]} */
    const pairs = signals.filter(([, , feet]) => bandOf(feet) === band).map(([km, db]) => [km, db]);
    plot.dots(pairs, colour);
  });
}

/**
 * @param {HTMLElement} holder
 * @param {Reception["coverage"]} coverage
 */
function showCoverage(holder, coverage) {
  const farthest = Math.max(...coverage.flatMap(({ km }) => km));
  if (farthest <= 0) return excuse(holder, "No position has come.");
  const rose = new Rose(holder, Math.max(5, farthest));
  const keys = [...coverage].reverse().map(({ below_ft, km }) => {
    const colour = PALETTE[bandOf(below_ft === null ? CRUISE_FT : 0.7 * below_ft)];
    rose.sectors(km, colour);
    const key = element("span", [below_ft ? `under ${number(below_ft)} ft` : "all"], "key");
    key.style.setProperty("--tone", colour);
    return key;
  });
  rose.labelRings();
  byId("coverage-keys").replaceChildren(...keys);
}
