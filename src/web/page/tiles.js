// A street map from the server that `--tiles` names. A canvas cannot draw images in perspective,
// so each tile is an element with a transform.

import { element } from "./dom.js";

/** @import { Camera } from "./camera.js" */
/** @typedef {{ z: number, x: number, y: number }} Tile */

const TILE_PX = 256;
/** A tile that would be drawn larger than this gives way to its four children. */
const LARGEST_PX = 380;
const DEEPEST_LEVEL = 17;
/** Tiles are asked for only once the view has rested this long, to spare their server. */
const SETTLE_MS = 150;
const MAX_TILES = 250;

export class TileLayer {
  /** @type {Map<string, { tile: Tile, image: HTMLImageElement }>} */
  #shown = new Map();
  #timer = 0;

  /**
   * @param {HTMLElement} holder
   * @param {string} template
   */
  constructor(holder, template) {
    this.holder = holder;
    this.template = template;
  }

  get credit() {
    const { hostname } = new URL(this.template);
    return hostname.endsWith("openstreetmap.org")
      ? "© OpenStreetMap contributors"
      : `Tiles from ${hostname}`;
  }

  /** @param {Camera} camera */
  draw(camera) {
    for (const { tile, image } of this.#shown.values()) place(image, tile, camera);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#load(camera), this.#shown.size ? SETTLE_MS : 0);
  }

  /** @param {Camera} camera */
  async #load(camera) {
    const timer = this.#timer;
    const { west, east } = camera.bounds();
    const wanted = new Map();
    for (let x = Math.floor(west); x < east; x++) {
      for (const tile of cover(camera, { z: 0, x, y: 0 })) {
        const key = `${tile.z}/${tile.x}/${tile.y}`;
        wanted.set(key, this.#shown.get(key) ?? { tile, image: this.#request(tile, camera) });
      }
    }
    this.#shown = new Map([...this.#shown, ...wanted]);
    // The old tiles fill in until the new ones have come.
    if (this.#shown.size <= MAX_TILES) {
      await Promise.allSettled([...wanted.values()].map(({ image }) => image.decode()));
      if (timer !== this.#timer) return;
    }
    for (const [key, { image }] of this.#shown) if (!wanted.has(key)) image.remove();
    this.#shown = wanted;
  }

  /**
   * @param {Tile} tile
   * @param {Camera} camera
   */
  #request(tile, camera) {
    const image = element("img");
    image.alt = "";
    image.style.zIndex = String(tile.z);
    image.onerror = () => image.remove();
    image.src = this.template
      .replace("{z}", String(tile.z))
      .replace("{x}", String(tile.x & (2 ** tile.z - 1)))
      .replace("{y}", String(tile.y));
    place(image, tile, camera);
    this.holder.append(image);
    return image;
  }
}

/**
 * A corner of a tile in homogeneous screen coordinates.
 * @param {Camera} camera
 * @param {Tile} corner
 */
function homogeneous(camera, { z, x, y }) {
  const [east, south] = [x / 2 ** z - camera.pose.x, y / 2 ** z - camera.pose.y];
  const down = south * camera.cos - east * camera.sin;
  const w = 1 - (down * camera.sinPitch) / camera.eye;
  return {
    x: east * camera.cos + south * camera.sin + (w * camera.width) / 2,
    y: down * camera.cosPitch + (w * camera.height) / 2,
    w,
  };
}

/**
 * The parts of a tile that are in sight, finer where they are nearer.
 * @param {Camera} camera
 * @param {Tile} tile
 * @returns {Tile[]}
 */
function cover(camera, tile) {
  const { z, x, y } = tile;
  const quarters = [0, 1, 2, 3].map((n) => [n & 1, n >> 1]);
  const corners = quarters.map(([i, j]) => homogeneous(camera, { z, x: x + i, y: y + j }));
  const outOfSight =
    corners.every((c) => c.x < 0) ||
    corners.every((c) => c.y < 0) ||
    corners.every((c) => c.x > camera.width * c.w) ||
    corners.every((c) => c.y > camera.height * c.w);
  if (outOfSight) return [];
  const depth = Math.max(0.5, Math.min(...corners.map((c) => c.w)));
  if (z === DEEPEST_LEVEL || camera.scale / 2 ** z / depth ** 1.5 < LARGEST_PX) return [tile];
  return quarters.flatMap(([i, j]) => cover(camera, { z: z + 1, x: 2 * x + i, y: 2 * y + j }));
}

/**
 * @param {HTMLImageElement} image
 * @param {Tile} tile
 * @param {Camera} camera
 */
function place(image, { z, x, y }, camera) {
  const origin = homogeneous(camera, { z, x, y });
  // Half a pixel of overlap hides the seams.
  const axes = [homogeneous(camera, { z, x: x + 1, y }), homogeneous(camera, { z, x, y: y + 1 })]
    .flatMap((end) => [end.x - origin.x, end.y - origin.y, 0, end.w - origin.w])
    .map((value) => value / (TILE_PX - 0.5));
  image.style.transform = `matrix3d(${[...axes, 0, 0, 1, 0, origin.x, origin.y, 0, origin.w]})`;
}
