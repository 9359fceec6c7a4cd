// The sky as the server tells it. The types mirror src/web/sky.rs.

import { toWorld } from "./geo.js";

/** @import { Place, Point } from "./geo.js" */

/**
 * @typedef {object} Aircraft
 * @property {string} id the address, after a ~ if it is not an ICAO one
 * @property {string} [callsign]
 * @property {string} [category]
 * @property {string} [squawk]
 * @property {string} [emergency]
 * @property {boolean} [on_ground]
 * @property {boolean} [mlat]
 * @property {boolean} [suspect]
 * @property {number} [lat]
 * @property {number} [lon]
 * @property {number} [position_age_s]
 * @property {number} [distance_km]
 * @property {number} [bearing_deg]
 * @property {number} [altitude_ft]
 * @property {number} [vertical_rate_fpm]
 * @property {number} [ground_speed_kt]
 * @property {number} [track_deg]
 * @property {number} [rssi_dbfs]
 * @property {number} frames
 * @property {number} age_s
 */

/** @typedef {"silent" | "unsynchronised" | "synchronised" | "misplaced"} StationState */
/** @typedef {[time: number, lat: number, lon: number, feet: number | null, afterGap: boolean]} SentPoint */
/** @typedef {{ keep: number, add: SentPoint[] }} TrailChange */

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {number} lat
 * @property {number} lon
 * @property {StationState} state
 * @property {boolean} late
 * @property {boolean} fits_no_clock
 * @property {number | null} drift_ppm
 * @property {number | null} sync_error_ns
 * @property {number} frames
 */

/**
 * @typedef {object} Status
 * @property {number} now
 * @property {"live" | "replaying" | "ended" | "lost"} state
 * @property {string} source
 * @property {boolean} simulated
 * @property {number} expire_s
 * @property {number} frames_per_second
 * @property {Place | null} receiver
 * @property {Station[]} stations
 * @property {string | null} tiles
 */

/**
 * @typedef {object} Answer
 * @property {number} run differs once the program is restarted
 * @property {number} cursor asks next time for only what is newer
 * @property {Status} status
 * @property {(Aircraft & { trail: TrailChange })[]} aircraft empty if the cursor has not moved
 * @property {Record<string, unknown> | null} details all that is known of the selected aircraft
 */

/** @typedef {Point & { time: number, feet: number | null, afterGap: boolean }} TrailPoint */
/** @typedef {Aircraft & { at: Point | null, path: TrailPoint[] }} Flight */

/** A server that takes longer than this counts as gone. */
const TIMEOUT_MS = 20000;

/**
 * @param {string} url
 * @returns {Promise<unknown>} null if the server does not answer
 */
export async function getJson(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

export class Sky {
  /** @type {Map<string, Flight>} */
  flights = new Map();
  /** @type {Status | null} */
  status = null;
  /** @type {string | null} */
  selected = null;
  /** @type {Record<string, unknown>} */
  details = {};
  connected = false;
  /** When the status last moved on, by `performance.now()`. */
  receivedAt = 0;
  #run = 0;
  #cursor = 0;

  /** Brings everything up to date, and tells whether anything changed. */
  async refresh() {
    const { selected, connected } = this;
    const query = `run=${this.#run}&since=${this.#cursor}&select=${selected ?? ""}`;
    const answer = /** @type {Answer | null} */ (await getJson(`page/sky.json?${query}`));
    this.connected = answer !== null;
    if (!answer) return connected;
    if (selected === this.selected) this.details = answer.details ?? {};
    if (answer.run === this.#run && answer.cursor === this.#cursor) return !connected;

    const known = this.flights;
    this.flights = new Map();
    for (const { trail, ...sent } of answer.aircraft) {
      const aircraft = withoutNulls(sent);
      const { id, lat, lon } = aircraft;
      const kept = known.get(id)?.path.slice(0, trail.keep) ?? [];
      const path = kept.concat(trail.add.map(toTrailPoint));
      // After a replay, an aircraft whose position ran out stands at the end of its trail.
      const end = answer.status.state === "ended" ? path.at(-1) : undefined;
      const last = end ? { x: end.x, y: end.y } : null;
      const at = lat === undefined || lon === undefined ? last : toWorld({ lat, lon });
      this.flights.set(id, { ...aircraft, at, path });
    }
    [this.#run, this.#cursor, this.status] = [answer.run, answer.cursor, answer.status];
    this.receivedAt = performance.now();
    return true;
  }

  get selectedFlight() {
    return this.flights.get(this.selected ?? "");
  }

  get isLive() {
    return this.connected && this.status?.state === "live";
  }

  /**
   * From 1 down to nearly 0 as a silence nears `--expire`. Nothing fades once a replay is over.
   * @param {Flight} flight
   */
  freshness({ age_s, position_age_s = age_s }) {
    if (!this.status || this.status.state === "ended") return 1;
    return Math.max(0.15, Math.min(1, 1.15 - position_age_s / this.status.expire_s));
  }
}

/**
 * The server sends null for what it does not know.
 * @param {Aircraft} aircraft
 */
function withoutNulls(aircraft) {
  const known = Object.entries(aircraft).filter(([, value]) => value !== null);
  return /** @type {Aircraft} */ (Object.fromEntries(known));
}

/**
 * @param {SentPoint} sent
 * @returns {TrailPoint}
 */
function toTrailPoint([time, lat, lon, feet, afterGap]) {
  const { x, y } = toWorld({ lat, lon });
  return { x, y, time, feet, afterGap };
}
