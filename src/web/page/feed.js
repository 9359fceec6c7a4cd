// The sky as the server tells it. The types mirror src/web/sky.rs.

import { NO_FILTER, matcher } from "./filter.js";
import { toWorld } from "./geo.js";

/** @import { Filter } from "./filter.js" */
/** @import { Place, Point } from "./geo.js" */

/**
 * @typedef {object} Aircraft
 * @property {string} id the address, after a ~ if it is not an ICAO one
 * @property {string} source
 * @property {string} [callsign]
 * @property {string} [registration]
 * @property {string} [type]
 * @property {string} [description]
 * @property {string} [year]
 * @property {string} [operator]
 * @property {string} [country]
 * @property {string} [category]
 * @property {string} [squawk]
 * @property {string} [emergency]
 * @property {boolean} [on_ground]
 * @property {boolean} [mlat]
 * @property {boolean} [suspect]
 * @property {boolean} [duplicate_address]
 * @property {number} [lat]
 * @property {number} [lon]
 * @property {number} [position_age_s]
 * @property {number} [distance_km]
 * @property {number} [bearing_deg]
 * @property {number} [altitude_ft]
 * @property {number} [vertical_rate_fpm]
 * @property {number} [ground_speed_kt]
 * @property {number} [track_deg]
 * @property {number} [direction_deg] where its symbol points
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
 * One of the receiver's sources: a radio, a feed or a file.
 * @typedef {object} Input
 * @property {string} name
 * @property {boolean} lost
 * @property {number} frames
 * @property {number} unique_frames
 * @property {number} reconnections
 * @property {number} overflows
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
 * @property {Input[]} sources
 * @property {string[]} contacts the Mode A/C codes that fit no aircraft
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
/** @typedef {{ seconds: number, feet: number }} OldPosition its age, and the altitude there */
/** @typedef {Aircraft & { at: Point | null, path: TrailPoint[], outdated?: OldPosition }} Flight */

/** A server that takes longer than this counts as gone. */
const TIMEOUT_MS = 20000;
/** The server's figures change twice a second, unless its input has stalled. */
const STALLED_MS = 5000;
/** An older position is only where the aircraft was: an airliner has flown 3 km since. */
const CURRENT_POSITION_S = 15;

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
  /** @type {Filter} */
  filter = NO_FILTER;
  /**
   * The flights that pass the filter, and the selected one.
   * @type {Flight[]}
   */
  shown = [];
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
    if (!answer) return true;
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

  /** Works out which flights are shown, and which of them have only an old position. */
  choose() {
    const matches = matcher(this.filter);
    this.shown = [...this.flights.values()].filter((f) => matches(f) || f.id === this.selected);
    for (const flight of this.shown) {
      const seconds = this.#positionAge(flight);
      const isOld = flight.at && seconds > CURRENT_POSITION_S;
      flight.outdated = isOld ? { seconds, feet: flight.path.at(-1)?.feet ?? 0 } : undefined;
    }
  }

  /**
   * After a replay each aircraft is shown as it was last heard, so the age is counted to then.
   * @param {Flight} flight
   */
  #positionAge({ position_age_s, age_s, path }) {
    const { state, now = 0 } = this.status ?? {};
    const age = position_age_s ?? now - (path.at(-1)?.time ?? now);
    return state === "ended" ? age - age_s : age + this.secondsOffline;
  }

  /** For how long nothing has been known of a receiver that was running. */
  get secondsOffline() {
    if (this.connected || this.status?.state === "ended") return 0;
    return (performance.now() - this.receivedAt) / 1000;
  }

  /** Whether the rates in the status are those of the present. */
  get isCurrent() {
    const isRecent = performance.now() - this.receivedAt < STALLED_MS;
    return this.connected && isRecent && this.status?.state !== "ended";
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
    const seconds = position_age_s + this.secondsOffline;
    return Math.max(0.15, Math.min(1, 1.15 - seconds / this.status.expire_s));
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
