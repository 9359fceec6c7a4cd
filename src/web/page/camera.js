// A perspective view of the world's square. With no pitch it is an ordinary flat map.

import { RADIANS, clamp, metreAt, shortWay } from "./geo.js";

/** @import { Point } from "./geo.js" */

/**
 * @typedef {object} Pose
 * @property {number} x the point of the world at the middle of the screen
 * @property {number} y
 * @property {number} zoom the world is 2 ** zoom pixels wide
 * @property {number} bearing degrees clockwise from north, of the direction that is up
 * @property {number} pitch degrees from looking straight down
 */

/** The eye's distance in screen heights. With MAX_PITCH it keeps the horizon out of sight. */
const EYE_DISTANCE = 1.6;
const MAX_PITCH = 66;
const MAX_ZOOM = 25;
/** Framing keeps this much more room above and below, so that the legend hides nothing. */
const LEGEND_PX = 40;
const METRES_PER_FOOT = 0.3048;
/** Heights are stretched until an airliner's cruise takes up this share of the screen. */
const CRUISE = { metres: 12000, share: 0.2, maxStretch: 40 };

/** A camera never changes, so a layer is up to date while it has the same one. */
export class Camera {
  /**
   * @param {Pose} pose
   * @param {number} width
   * @param {number} height
   */
  constructor(pose, width, height) {
    this.width = width;
    this.height = height;
    /** @type {Pose} */
    this.pose = {
      x: pose.x - Math.floor(pose.x),
      y: clamp(pose.y, 0, 1),
      zoom: clamp(pose.zoom, Math.log2(Math.max(width, height)), MAX_ZOOM),
      bearing: 360 * shortWay(pose.bearing / 360),
      pitch: clamp(pose.pitch, 0, MAX_PITCH),
    };
    const { y, zoom, bearing, pitch } = this.pose;
    this.scale = 2 ** zoom;
    this.eye = EYE_DISTANCE * height;
    this.cos = Math.cos(bearing * RADIANS) * this.scale;
    this.sin = Math.sin(bearing * RADIANS) * this.scale;
    this.cosPitch = Math.cos(pitch * RADIANS);
    this.sinPitch = Math.sin(pitch * RADIANS);
    this.pixelsPerMetre = this.scale * metreAt(y);
    const stretch = (CRUISE.share * height) / (CRUISE.metres * this.pixelsPerMetre);
    this.stretch = clamp(stretch, 1, CRUISE.maxStretch);
    // Heights grow in with the tilt, so that on a flat map an aircraft is right over its place.
    this.pixelsPerFoot =
      METRES_PER_FOOT * this.pixelsPerMetre * this.stretch * Math.min(1, pitch / 20);
  }

  /** @param {Partial<Pose>} change */
  with(change) {
    return new Camera({ ...this.pose, ...change }, this.width, this.height);
  }

  /**
   * Where a point is on the screen; null if it is behind the eye.
   * @param {Point} point
   * @param {number} feet
   * @returns {Point | null}
   */
  project({ x, y }, feet = 0) {
    const east = shortWay(x - this.pose.x);
    const south = y - this.pose.y;
    const down = south * this.cos - east * this.sin;
    const up = Math.max(0, feet) * this.pixelsPerFoot;
    const depth = 1 - (down * this.sinPitch + up * this.cosPitch) / this.eye;
    if (depth < 0.05) return null;
    return {
      x: this.width / 2 + (east * this.cos + south * this.sin) / depth,
      y: this.height / 2 + (down * this.cosPitch - up * this.sinPitch) / depth,
    };
  }

  /**
   * The ground under a point of the screen.
   * @param {Point} pixel
   * @returns {Point}
   */
  unproject({ x, y }) {
    // A drag may leave the screen, and beyond its top lies the sky.
    const row = Math.max(0, y) - this.height / 2;
    const down = row / (this.cosPitch + (row * this.sinPitch) / this.eye);
    const right = (x - this.width / 2) * (1 - (down * this.sinPitch) / this.eye);
    return {
      x: this.pose.x + (right * this.cos - down * this.sin) / this.scale ** 2,
      y: this.pose.y + (right * this.sin + down * this.cos) / this.scale ** 2,
    };
  }

  /**
   * The camera moved so that a point of the ground is under a pixel.
   * @param {Point} ground
   * @param {Point} pixel
   */
  pinning(ground, pixel) {
    const now = this.unproject(pixel);
    return this.with({ x: this.pose.x + ground.x - now.x, y: this.pose.y + ground.y - now.y });
  }

  /** A box round all the ground in sight. */
  bounds() {
    const corners = [0, this.width].flatMap((x) =>
      [0, this.height].map((y) => this.unproject({ x, y })),
    );
    return boxOf(corners);
  }

  /**
   * A bit for each edge of the screen that a pixel is beyond, by more than the margin.
   * @param {Point} pixel
   */
  beyond({ x, y }, margin = 4) {
    const across = x < -margin ? 1 : x > this.width + margin ? 2 : 0;
    return across | (y < -margin ? 4 : y > this.height + margin ? 8 : 0);
  }

  /**
   * The camera that shows all these points, from the same angles.
   * @param {(Point & { feet?: number | null })[]} points
   * @param {number} leastMetres how much ground to show at the least
   */
  framing(points, leastMetres) {
    const first = points[0].x;
    const box = boxOf(points.map(({ x, y }) => ({ x: first + shortWay(x - first), y })));
    const [x, y] = [(box.west + box.east) / 2, (box.north + box.south) / 2];
    const least = leastMetres * metreAt(y);
    const scale = Math.min(
      this.width / Math.max(least, box.east - box.west),
      Math.max(1, this.height - LEGEND_PX) / Math.max(least, box.south - box.north),
    );
    let camera = this.with({ x, y, zoom: Math.log2(0.88 * scale) });
    /** @param {(typeof points)[0]} point */
    const hidden = (point) => {
      const pixel = camera.project(point, point.feet ?? 0);
      return !pixel || camera.beyond(pixel, -12);
    };
    // Turning and tilting can push some out again.
    for (let tries = 0; tries < 15 && points.some(hidden); tries++) {
      camera = camera.with({ zoom: camera.pose.zoom - 0.1 });
    }
    return camera;
  }
}

/** @typedef {{ west: number, east: number, north: number, south: number }} Box */

/**
 * @param {Point[]} points
 * @returns {Box}
 */
export function boxOf(points) {
  const box = { west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
  for (const { x, y } of points) {
    [box.west, box.east] = [Math.min(box.west, x), Math.max(box.east, x)];
    [box.north, box.south] = [Math.min(box.north, y), Math.max(box.south, y)];
  }
  return box;
}
