// The map: three canvases, each redrawn only when it must be. The ground changes with the camera,
// the trails with each answer from the server, and the symbols as fast as they are seen to move.

import { drawGround, drawHaze, loadBasemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { byId, setText } from "./dom.js";
import { clamp, shortWay, toWorld } from "./geo.js";
import { listen } from "./gestures.js";
import { drawLabels } from "./labels.js";
import { drawPlaces, loadPlaces } from "./places.js";
import { drawSites } from "./sites.js";
import { drawSymbols, feetOf, placeMarkers, reckon } from "./symbols.js";
import { TileLayer } from "./tiles.js";
import { drawTrails } from "./trails.js";

/** @import { Basemap } from "./basemap.js" */
/** @import { Pose } from "./camera.js" */
/** @import { Flight, Sky } from "./feed.js" */
/** @import { Point } from "./geo.js" */
/** @import { Landmark } from "./places.js" */
/** @import { Marker } from "./symbols.js" */

const WHOLE_WORLD = { x: 0.5, y: 0.4, zoom: 0, bearing: 0, pitch: 0 };
const GLIDE_MS = matchMedia("(prefers-reduced-motion)").matches ? 1 : 500;
const REACH_PX = 22;
/** Symbols are redrawn before an airliner has moved this far. */
const STEP_PX = 0.25;
const AIRLINER_M_PER_S = 250;
/** The least ground to frame: a few trails, or the reach of a receiver that has heard nothing. */
const LEAST_VIEW_M = { traffic: 15e3, empty: 400e3 };

export class MapView {
  camera = new Camera(WHOLE_WORLD, 1, 1);
  following = false;
  /** Called after the camera has moved. */
  onmove = () => {};
  /** @type {Basemap | null} */
  #basemap = null;
  /** @type {Landmark[]} */
  #places = [];
  /** @type {TileLayer | null} */
  #tiles = null;
  /** @type {Marker[]} */
  #markers = [];
  /** @type {string | null} */
  #hovered = null;
  /** @type {DOMRect[]} */
  #covered = [];
  /** @type {{ from: Pose, to: Pose, start: number } | null} */
  #glide = null;
  /** @type {{ ground?: Camera, trails?: Camera }} */
  #drawnWith = {};
  /** Until the user steers, the view keeps all the traffic in sight. */
  #automatic = true;
  #framed = false;
  #due = false;
  #timer = 0;

  /**
   * @param {Sky} sky
   * @param {(id: string | null) => void} select
   * @param {Pose | null} pose where to start, in place of a view of all the traffic
   */
  constructor(sky, select, pose) {
    if (pose) [this.camera, this.#automatic] = [new Camera(pose, 1, 1), false];
    this.sky = sky;
    this.select = select;
    listen(byId("symbols"), this);
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width || !contentRect.height) return;
      this.camera = new Camera(this.camera.pose, contentRect.width, contentRect.height);
      this.#covered = ["controls", "legend"].map(boxOnMap);
      this.#framed = false;
      this.update();
    }).observe(byId("map"));
    Promise.all([loadBasemap(), loadPlaces()]).then(([basemap, places]) => {
      [this.#basemap, this.#places, this.#drawnWith] = [basemap, places, {}];
      this.#redraw();
    });
  }

  /** The view, if the user has chosen it. */
  get chosenPose() {
    return this.#automatic ? null : (this.#glide?.to ?? this.camera.pose);
  }

  /** Shows a change in the sky or in the selection. */
  update() {
    const template = this.sky.status?.tiles;
    if (template && !this.#tiles) {
      this.#tiles = new TileLayer(byId("tiles"), template);
      this.#drawnWith = {};
      setText(byId("credit"), this.#tiles.credit);
    }
    this.#keepTrafficInSight();
    this.#drawnWith.trails = undefined;
    this.#redraw();
  }

  /**
   * @param {Camera} camera
   * @param {boolean} panned
   */
  steer(camera, panned = false) {
    this.camera = camera;
    this.#glide = null;
    this.#automatic = false;
    if (panned) this.following = false;
    this.#redraw();
  }

  /** @param {Partial<Pose>} change */
  glide(change) {
    this.#automatic = false;
    this.#glideTo(this.camera.with({ ...this.#glide?.to, ...change }).pose);
  }

  /** @param {Partial<Pose>} angles */
  turn(angles) {
    const pose = this.#automatic && this.#framing(angles);
    if (pose) this.#glideTo(pose);
    else this.glide(angles);
  }

  /** Brings all the traffic into sight, and keeps it there. */
  fit() {
    this.following = false;
    this.#automatic = true;
    const pose = this.#framing();
    if (pose) this.#glideTo(pose);
    this.onmove();
  }

  /** @param {Flight} flight */
  reveal(flight) {
    this.#automatic = false;
    const pixel = flight.at && this.camera.project(flight.at, feetOf(flight));
    if (flight.at && (!pixel || this.camera.beyond(pixel, -60))) this.glide(flight.at);
  }

  /** @param {Point} pixel */
  click(pixel) {
    this.select(this.#aircraftAt(pixel));
  }

  /** @param {Point | null} pixel */
  hover(pixel) {
    const id = pixel && this.#aircraftAt(pixel);
    if (id === this.#hovered) return;
    this.#hovered = id;
    byId("symbols").style.cursor = id ? "pointer" : "";
    this.#redraw();
  }

  /** @param {Point} pixel */
  #aircraftAt(pixel) {
    /** @param {Point} other */
    const distance = (other) => Math.hypot(other.x - pixel.x, other.y - pixel.y);
    const near = this.#markers.filter((marker) => distance(marker) < REACH_PX);
    return near.sort((a, b) => distance(a) - distance(b))[0]?.flight.id ?? null;
  }

  /** @param {Partial<Pose>} angles */
  #framing(angles = {}) {
    const { status, shown } = this.sky;
    const sites = status ? [status.receiver ?? [], status.stations].flat().map(toWorld) : [];
    /** @type {(Point & { feet?: number | null })[]} */
    const traffic = shown.flatMap((flight) => {
      const now = flight.at ? [{ ...flight.at, feet: feetOf(flight) }] : [];
      return status?.state === "ended" ? [...flight.path, ...now] : now;
    });
    const least = traffic.length ? LEAST_VIEW_M.traffic : LEAST_VIEW_M.empty;
    const points = [...sites, ...traffic];
    return points.length ? this.camera.with(angles).framing(points, least).pose : null;
  }

  /** Small changes are let pass, so that the map does not creep. */
  #keepTrafficInSight() {
    const pose = this.#automatic && !this.#glide && this.#framing();
    if (!pose) return;
    const { width, height, pose: now, scale } = this.camera;
    const shift = Math.hypot(shortWay(pose.x - now.x), pose.y - now.y) * scale;
    const closer = pose.zoom - now.zoom;
    if (!this.#framed) this.camera = this.camera.with(pose);
    else if (closer < -0.2 || closer > 1 || shift > Math.min(width, height) / 6) {
      this.#glideTo(pose);
    }
    this.#framed = true;
  }

  /** @param {Pose} to */
  #glideTo(to) {
    this.#glide = { from: this.camera.pose, to, start: performance.now() };
    this.#redraw();
  }

  #redraw() {
    clearTimeout(this.#timer);
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      if (byId("sky").hidden) return;
      this.#moveCamera();
      this.#draw();
      const stepMs = (1000 * STEP_PX) / (AIRLINER_M_PER_S * this.camera.pixelsPerMetre);
      if (this.#glide) this.#redraw();
      else if (this.sky.isLive) this.#timer = setTimeout(() => this.#redraw(), stepMs);
    });
  }

  #moveCamera() {
    if (this.#glide) {
      const { from, to, start } = this.#glide;
      const time = clamp((performance.now() - start) / GLIDE_MS, 0, 1);
      this.camera = this.camera.with(time < 1 ? between(from, to, 1 - (1 - time) ** 3) : to);
      if (time === 1) {
        this.#glide = null;
        // The traffic may have changed on the way, and after a replay no update follows.
        this.#keepTrafficInSight();
      }
    }
    const flight = this.following && this.sky.selectedFlight;
    const place = flight && reckon(this.sky, flight);
    if (place) this.camera = this.camera.with(place);
  }

  #draw() {
    const { camera, sky } = this;
    if (this.#drawnWith.ground !== camera) {
      const context = blank("ground", camera);
      drawGround(context, camera, this.#basemap);
      drawPlaces(context, camera, this.#places);
      drawHaze(context, camera);
      this.#tiles?.draw(camera);
      this.onmove();
    }
    if (this.#drawnWith.trails !== camera) {
      const context = blank("trails", camera);
      if (sky.status) drawSites(context, camera, sky.status);
      drawTrails(context, camera, sky);
    }
    this.#drawnWith = { ground: camera, trails: camera };
    this.#markers = placeMarkers(camera, sky);
    const context = blank("symbols", camera);
    drawSymbols(context, camera, this.#markers, sky.selected);
    drawLabels(context, camera, this.#markers, [sky.selected, this.#hovered], this.#covered);
  }
}

/**
 * @param {Pose} from
 * @param {Pose} to
 * @param {number} share
 * @returns {Pose}
 */
function between(from, to, share) {
  return {
    x: from.x + share * shortWay(to.x - from.x),
    y: from.y + share * (to.y - from.y),
    zoom: from.zoom + share * (to.zoom - from.zoom),
    bearing: from.bearing + share * 360 * shortWay((to.bearing - from.bearing) / 360),
    pitch: from.pitch + share * (to.pitch - from.pitch),
  };
}

/** @param {string} id */
function boxOnMap(id) {
  const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = byId(id);
  return new DOMRect(offsetLeft, offsetTop, offsetWidth, offsetHeight);
}

/**
 * Clears a canvas and its state, and scales it to CSS pixels.
 * @param {string} id
 * @param {Camera} camera
 */
function blank(id, { width, height }) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  // A third pixel to the point costs twice the work, and is not seen.
  const ratio = Math.min(2, devicePixelRatio);
  const [columns, rows] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== columns || canvas.height !== rows) {
    [canvas.width, canvas.height] = [columns, rows];
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.restore();
  context.save();
  context.clearRect(0, 0, columns, rows);
  context.scale(ratio, ratio);
  return context;
}
