// The header: what is being received, how much of it, and whether it is live.

import { byId, setText } from "./dom.js";
import { number } from "./format.js";

/** @import { Sky } from "./feed.js" */

const STATES = {
  live: ["Live", "good"],
  replaying: ["Replaying", ""],
  ended: ["Replay ended", ""],
  lost: ["Source lost", "bad"],
};

/** @param {Sky} sky */
export function showHeader(sky) {
  const { status, connected, flights, shown } = sky;
  const [state, tone] = connected && status ? STATES[status.state] : ["No connection", "bad"];
  setText(byId("state"), state === "Live" && status?.simulated ? "Simulated" : state);
  byId("state").className = tone;
  if (!status) return;
  const part = shown.length < flights.size ? `${number(shown.length)} of ` : "";
  const totals = [`${part}${number(flights.size)} aircraft`];
  if (sky.isCurrent) totals.push(`${number(status.frames_per_second)} frames/s`);
  const lost = status.sources.filter((source) => source.lost).length;
  if (sky.isLive && lost) totals.push(`${lost} of ${status.sources.length} sources lost`);
  if (connected && status.stations.length) {
    const working = status.stations.filter((station) => station.state === "synchronised");
    totals.push(`${working.length} of ${status.stations.length} stations`);
  }
  setText(byId("source"), status.source);
  setText(byId("totals"), totals.join(" · "));
  document.title = `adsbrx · ${totals[0]}`;
}
