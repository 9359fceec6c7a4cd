// The address bar, which holds the view, the selection and the filter.
// `icao`, `lat`, `lon` and `zoom` mean what they do in tar1090's links.

import { latitudeAt, toWorld } from "./geo.js";

/** @import { Pose } from "./camera.js" */
/** @import { Filter } from "./filter.js" */

/**
 * @typedef {object} Link
 * @property {string | null} selected
 * @property {Pose | null} pose null while the view follows the traffic
 * @property {Filter} filter
 */

/** Street maps count their zoom from a world of 256 pixels. */
const TILE_ZOOM = 8;
/** For a link that gives a place alone: about the reach of one antenna. */
const USUAL_ZOOM = 8;
/** Browsers refuse to change the address many times a second. */
const WRITE_PERIOD_MS = 400;

/** @returns {Link} */
export function readLink() {
  const query = new URLSearchParams(location.search);
  /** @param {string} key */
  const numberAt = (key) => {
    const value = Number.parseFloat(query.get(key) ?? "");
    return Number.isFinite(value) ? value : undefined;
  };
  const [lat, lon] = [numberAt("lat"), numberAt("lon")];
  const angles = {
    zoom: (numberAt("zoom") ?? USUAL_ZOOM) + TILE_ZOOM,
    bearing: numberAt("bearing") ?? 0,
    pitch: numberAt("pitch") ?? 0,
  };
  return {
    selected: /~?[0-9a-f]{6}/.exec(query.get("icao")?.toLowerCase() ?? "")?.[0] ?? null,
    pose: lat === undefined || lon === undefined ? null : { ...toWorld({ lat, lon }), ...angles },
    filter: {
      search: query.get("search") ?? "",
      min_ft: String(numberAt("min_ft") ?? ""),
      max_ft: String(numberAt("max_ft") ?? ""),
      source: query.get("source") ?? "",
      emergency: query.get("emergency") ? "1" : "",
    },
  };
}

let timer = 0;

/**
 * Changes the address shortly, without adding to the browser's history.
 * @param {() => Link} current
 */
export function writeLink(current) {
  timer ||= setTimeout(() => {
    timer = 0;
    const url = new URL(location.href);
    url.search = queryOf(current());
    if (url.href !== location.href) history.replaceState(null, "", url);
  }, WRITE_PERIOD_MS);
}

/** @param {Link} link */
function queryOf({ selected, pose, filter }) {
  const view = pose && {
    lat: latitudeAt(pose.y).toFixed(5),
    lon: (360 * (pose.x - 0.5)).toFixed(5),
    zoom: (pose.zoom - TILE_ZOOM).toFixed(2),
    bearing: Math.round(pose.bearing),
    pitch: Math.round(pose.pitch),
  };
  const given = Object.entries({ icao: selected, ...view, ...filter }).filter(([, value]) => value);
  return String(new URLSearchParams(given.map(([key, value]) => [key, String(value)])));
}
