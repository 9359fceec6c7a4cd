// Joins the parts of the page, and keeps them up to date.

import { addControls, showControls } from "./controls.js";
import { showDetails } from "./details.js";
import { byId } from "./dom.js";
import { Sky, getJson } from "./feed.js";
import { showHeader } from "./header.js";
import { readLink, writeLink } from "./link.js";
import { AircraftList } from "./list.js";
import { MapView } from "./map.js";
import { addOptions } from "./options.js";
import { showStation, showStationOffline } from "./station.js";

/** @import { ReceiverCharts } from "./station.js" */

const POLL_MS = 1000;
/** A view some 400 km across. */
const AIRCRAFT_ZOOM = 16;

const link = readLink();
const sky = new Sky();
[sky.selected, sky.filter] = [link.selected, link.filter];
const map = new MapView(sky, select, link.pose);
const list = new AircraftList(sky, select);
/** Cuts short the wait for the next poll. */
let hurry = () => {};
/** A link that names an aircraft and no view leads to it, once it has a position. */
let awaited = link.pose ? null : link.selected;

/** @param {string | null} id */
function select(id) {
  [sky.selected, sky.details, map.following] = [id, {}, false];
  awaited = null;
  showSky();
  if (sky.selectedFlight) {
    map.reveal(sky.selectedFlight);
    list.reveal(sky.selectedFlight.id);
  }
  hurry();
}

function showSky() {
  sky.choose();
  map.update();
  list.update();
  if (sky.status) showHeader(sky);
  showDetails(sky);
  showView();
}

function showView() {
  showControls(map);
  writeLink(() => ({ selected: sky.selected, pose: map.chosenPose, filter: sky.filter }));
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
  if (byId("station").hidden) {
    if (changed) showSky();
    else showDetails(sky);
    showHeader(sky);
    const flight = sky.flights.get(awaited ?? "");
    if (flight?.at) {
      awaited = null;
      map.glide({ ...flight.at, zoom: Math.max(map.camera.pose.zoom, AIRCRAFT_ZOOM) });
      list.reveal(flight.id);
    }
    return;
  }
  sky.choose();
  showHeader(sky);
  const charts = /** @type {ReceiverCharts | null} */ (await getJson("page/reception.json"));
  if (!charts) showStationOffline();
  else if (sky.status && !byId("station").hidden) showStation(sky.status, charts);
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

map.onmove = showView;
addControls(map);
addOptions(sky, () => {
  list.layOut();
  showSky();
});
byId("close").onclick = () => select(null);
addEventListener("keydown", ({ key }) => key === "Escape" && select(null));
addEventListener("hashchange", showTab);
document.addEventListener("visibilitychange", () => hurry());
showTab();
poll();
