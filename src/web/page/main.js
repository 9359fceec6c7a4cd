// Joins the parts of the page, and keeps them up to date.

import { addControls } from "./controls.js";
import { showDetails } from "./details.js";
import { byId, setText } from "./dom.js";
import { Sky, getJson } from "./feed.js";
import { number } from "./format.js";
import { AircraftList } from "./list.js";
import { MapView } from "./map.js";
import { showStation } from "./station.js";

/** @import { Reception } from "./station.js" */

const POLL_MS = 1000;

const STATES = {
  live: ["Live", "good"],
  replaying: ["Replaying", ""],
  ended: ["Replay ended", ""],
  lost: ["Source lost", "bad"],
};

const sky = new Sky();
const map = new MapView(sky, select);
const list = new AircraftList(sky, select);
/** Cuts short the wait for the next poll. */
let hurry = () => {};

/** @param {string | null} id */
function select(id) {
  [sky.selected, sky.details, map.following] = [id, {}, false];
  showSky();
  map.onmove();
  if (sky.selectedFlight) {
    map.reveal(sky.selectedFlight);
    list.reveal(sky.selectedFlight.id);
  }
  hurry();
}

function showHeader() {
  const { status, connected, flights } = sky;
  const [state, tone] = connected && status ? STATES[status.state] : ["No connection", "bad"];
  setText(byId("state"), state === "Live" && status?.simulated ? "Simulated" : state);
  byId("state").className = tone;
  if (!status) return;
  const totals = [`${number(flights.size)} aircraft`];
  if (status.state !== "ended") totals.push(`${number(status.frames_per_second)} frames/s`);
  if (status.stations.length) {
    const working = status.stations.filter((station) => station.state === "synchronised");
    totals.push(`${working.length} of ${status.stations.length} stations`);
  }
  setText(byId("source"), status.source);
  setText(byId("totals"), totals.join(" · "));
  document.title = `adsbrx · ${totals[0]}`;
}

function showSky() {
  map.update();
  list.update();
  showDetails(sky);
}

function showTab() {
  const chosen = location.hash === "#receiver" ? "station" : "sky";
  for (const tab of ["sky", "station"]) {
    byId(tab).hidden = tab !== chosen;
    byId(`${tab}-tab`).setAttribute("aria-current", tab === chosen ? "page" : "false");
  }
  showSky();
  hurry();
}

async function refresh() {
  const changed = await sky.refresh();
  showHeader();
  if (byId("station").hidden) return changed ? showSky() : showDetails(sky);
  const reception = /** @type {Reception | null} */ (await getJson("page/reception.json"));
  if (sky.status && reception && !byId("station").hidden) showStation(sky.status, reception);
}

/** One request at a time, so that answers come in order and a slow server is not pressed. */
async function poll() {
  for (;;) {
    const pause = new Promise((resolve) => {
      hurry = () => resolve(null);
      setTimeout(resolve, POLL_MS);
    });
    if (!document.hidden) await refresh().catch(reportError);
    await pause;
  }
}

addControls(map);
byId("close").onclick = () => select(null);
addEventListener("keydown", ({ key }) => key === "Escape" && select(null));
addEventListener("hashchange", showTab);
document.addEventListener("visibilitychange", () => hurry());
showTab();
poll();
