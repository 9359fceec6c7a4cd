// The receiver tab. The types mirror src/web/charts.rs.

import { Plot, Rose, rangeOf, showReason } from "./charts.js";
import { PALETTE, STATION_TONES, bandOf } from "./colours.js";
import { byId, element, setFigures, setText } from "./dom.js";
import { duration, number } from "./format.js";
import { units } from "./units.js";

/** @import { Pair } from "./charts.js" */
/** @import { Input, Station, StationState, Status } from "./feed.js" */

/**
 * @typedef {object} ReceiverCharts
 * @property {Record<string, number | null>} figures
 * @property {string | null} gain_advice
 * @property {Pair[]} spectrum MHz and dBFS per Hz
 * @property {[khz: number, overNoiseDb: number][]} spurs steady carriers, the strongest first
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
const TOTALS = ["Frames", "Positions", "Aircraft seen", "Farthest", "Lost samples"];

/**
 * @param {Status} status
 * @param {ReceiverCharts} charts
 */
export function showStation(status, charts) {
  const { figures, gain_advice, spectrum, spurs, rates, signals, coverage } = charts;
  /** @param {string} key */
  const figure = (key, digits = 0) => number(figures[key] ?? undefined, digits);
  setFigures(byId("figures"), [
    ["Frames", figure("frames")],
    ["Positions", figure("positions")],
    ["Aircraft seen", figure("aircraft_seen")],
    ["Farthest", units.distance.format(figures.max_range_km ?? undefined), units.distance.name],
    ["Gain", figure("gain_db", 1), "dB"],
    ["Noise floor", figure("noise_dbfs", 1), "dBFS"],
    ["Clipping", figure("clipped_percent", 2), "%"],
    ["Lost samples", figure("lost_samples")],
    ["CPU", figure("cpu_percent"), "%"],
    [status.state === "live" ? "Running for" : "Length", duration(figures.elapsed_s ?? 0)],
  ]);
  byId("gain-advice").hidden = !gain_advice;
  setText(byId("gain-advice"), `Check the gain: ${gain_advice}.`);
  byId("sources").hidden = !status.sources.length;
  byId("source-rows").replaceChildren(...status.sources.map(sourceRow));
  byId("stations").hidden = !status.stations.length;
  byId("station-rows").replaceChildren(...status.stations.map(stationRow));
  showSpectrum(byId("spectrum"), spectrum);
  if (spurs.length) byId("spectrum").append(spurNote(spurs[0], spurs.length));
  showRates(byId("rates"), rates);
  if (status.receiver) {
    showSignals(byId("signals"), signals);
    showCoverage(byId("coverage"), coverage);
  } else {
    showReason(byId("signals"), NEEDS_RECEIVER);
    showReason(byId("coverage"), NEEDS_RECEIVER);
  }
}

/** The totals stay, but nothing that would pass for the present. */
export function showStationOffline() {
  for (const id of ["spectrum", "rates"]) showReason(byId(id), "There is no connection to adsbrx.");
  for (const figure of byId("figures").querySelectorAll("div")) {
    if (!TOTALS.includes(figure.firstChild?.textContent ?? "")) figure.remove();
  }
  byId("sources").hidden = byId("stations").hidden = byId("gain-advice").hidden = true;
}

/**
 * @param {ReceiverCharts["spurs"][0]} strongest
 * @param {number} count
 */
function spurNote([khz, overNoiseDb], count) {
  const place = `${number(Math.abs(khz))} kHz ${khz < 0 ? "below" : "above"} the channel`;
  const level = `${Math.abs(overNoiseDb)} dB ${overNoiseDb < 0 ? "under" : "over"} the noise`;
  const others = count > 1 ? `, with ${count - 1} more` : "";
  const text = `Interference ${place}, ${level}, is being removed${others}.`;
  return element("p", [`${text} Its usual source is a power supply or a cable.`], "spurs");
}

/** @param {Input} source */
function sourceRow({ name, lost, frames, unique_frames, reconnections, overflows }) {
  const counts = [frames, unique_frames, reconnections, overflows];
  return element("tr", [
    element("td", [lost ? `${name} (lost)` : name], `key ${lost ? "bad" : "good"}`),
    ...counts.map((count) => element("td", [number(count)])),
  ]);
}

/** @param {Station} station */
function explain({ state, late, fits_no_clock }) {
  if (state === "unsynchronised" && late) return "Not synchronised: its frames come too late";
  if (state === "unsynchronised" && fits_no_clock) return "Not synchronised: its clock is erratic";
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
 * @param {ReceiverCharts["spectrum"]} spectrum
 */
function showSpectrum(holder, spectrum) {
  if (!spectrum.length) return showReason(holder, "A spectrum needs samples: a radio or a capture.");
  const levels = spectrum.map(([, level]) => level);
  const [first, last] = [spectrum[0][0], spectrum[spectrum.length - 1][0]];
  new Plot(holder, [first, last], rangeOf(levels, 10)).curve(spectrum, "frames");
}

/**
 * @param {HTMLElement} holder
 * @param {ReceiverCharts["rates"]} rates
 */
function showRates(holder, rates) {
  if (rates.length < 2) return showReason(holder, "This needs two seconds of reception.");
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
 * @param {ReceiverCharts["signals"]} signals
 */
function showSignals(holder, signals) {
  const { size, name } = units.distance;
  setText(byId("signals-unit"), name);
  if (!signals.length) return showReason(holder, "No position has come with a signal level.");
  const farthest = Math.max(1, ...signals.map(([km]) => km / size));
  const levels = signals.map(([, level]) => level);
  const plot = new Plot(holder, [0, 1.05 * farthest], rangeOf(levels, 5));
  PALETTE.forEach((colour, band) => {
    const inBand = signals.filter(([, , feet]) => bandOf(feet) === band);
    /** @type {Pair[]} */
    const pairs = inBand.map(([km, level]) => [km / size, level]);
    plot.dots(pairs, colour);
  });
}

/**
 * @param {HTMLElement} holder
 * @param {ReceiverCharts["coverage"]} coverage
 */
function showCoverage(holder, coverage) {
  const { height, distance } = units;
  const farthest = Math.max(...coverage.flatMap(({ km }) => km)) / distance.size;
  if (farthest <= 0) return showReason(holder, "No position has come.");
  const rose = new Rose(holder, Math.max(5, farthest));
  const keys = [...coverage].reverse().map(({ below_ft, km }) => {
    const colour = PALETTE[bandOf(below_ft === null ? CRUISE_FT : 0.7 * below_ft)];
    const ranges = km.map((range) => range / distance.size);
    rose.sectors(ranges, colour);
    const layer = below_ft ? `under ${height.format(below_ft)} ${height.name}` : "all";
    const key = element("span", [layer], "key");
    key.style.setProperty("--tone", colour);
    return key;
  });
  rose.labelRings(distance.name);
  byId("coverage-keys").replaceChildren(...keys);
}
