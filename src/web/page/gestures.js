// Mouse, touch and keys, turned into moves of the camera.

import { RADIANS, shortWay } from "./geo.js";

/** @import { Camera } from "./camera.js" */
/** @import { Point } from "./geo.js" */

/**
 * @typedef {object} Steerable
 * @property {Camera} camera
 * @property {(camera: Camera, panned?: boolean) => void} steer
 * @property {(pixel: Point) => void} click
 * @property {(pixel: Point | null) => void} hover
 */

/** A press that moves less than this is a click. */
const CLICK_PX = 6;
const DEGREES_PER_PX = 0.3;
const ZOOM_PER_WHEEL_PX = 1 / 300;
const WHEEL_LINE_PX = 30;
const KEY_STEP_PX = 40;

/** @type {Record<string, Point | undefined>} */
const ARROWS = {
  ArrowLeft: { x: KEY_STEP_PX, y: 0 },
  ArrowRight: { x: -KEY_STEP_PX, y: 0 },
  ArrowUp: { x: 0, y: KEY_STEP_PX },
  ArrowDown: { x: 0, y: -KEY_STEP_PX },
};

/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 0.5, "=": 0.5, "-": -0.5 };

/**
 * @param {HTMLElement} surface
 * @param {Steerable} map
 */
export function listen(surface, map) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let travelled = 0;
  /** @param {MouseEvent} event */
  const pixelOf = (event) => ({ x: event.offsetX, y: event.offsetY });

  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    travelled = pointers.size || event.button ? Infinity : 0;
    pointers.set(event.pointerId, pixelOf(event));
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!from) return map.hover(to);
    pointers.set(event.pointerId, to);
    travelled += Math.hypot(to.x - from.x, to.y - from.y);
    if (travelled < CLICK_PX) return;
    const other = [...pointers.values()].find((pointer) => pointer !== to);
    if (other) map.steer(pinched(map.camera, other, from, to));
    else if (event.buttons > 1 || event.ctrlKey || event.shiftKey) {
      map.steer(orbited(map.camera, to.x - from.x, to.y - from.y));
    } else map.steer(map.camera.pinning(map.camera.unproject(from), to), true);
  };
  surface.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_PX) map.click(pixelOf(event));
  };
  surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.onpointerleave = () => map.hover(null);
  surface.oncontextmenu = (event) => event.preventDefault();
  surface.ondblclick = (event) => map.steer(zoomed(map.camera, 1, pixelOf(event)));
  surface.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE_PX : 1);
    map.steer(zoomed(map.camera, -pixels * ZOOM_PER_WHEEL_PX, pixelOf(event)));
  };
  surface.onkeydown = (event) => {
    const { camera } = map;
    const [arrow, zoom] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (zoom) map.steer(camera.with({ zoom: camera.pose.zoom + zoom }));
    else if (arrow && event.shiftKey) map.steer(orbited(camera, arrow.x, -arrow.y));
    else if (arrow) {
      const to = { x: camera.width / 2 + arrow.x, y: camera.height / 2 + arrow.y };
      map.steer(camera.pinning(camera.pose, to), true);
    }
  };
}

/**
 * @param {Camera} camera
 * @param {number} levels
 * @param {Point} pixel stays over the same ground
 */
function zoomed(camera, levels, pixel) {
  return camera.with({ zoom: camera.pose.zoom + levels }).pinning(camera.unproject(pixel), pixel);
}

/**
 * @param {Camera} camera
 * @param {number} right
 * @param {number} down
 */
function orbited(camera, right, down) {
  const { bearing, pitch } = camera.pose;
  return camera.with({
    bearing: bearing + right * DEGREES_PER_PX,
    pitch: pitch - down * DEGREES_PER_PX,
  });
}

/**
 * Two fingers zoom by spreading, turn by twisting, and tilt by sliding up together.
 * @param {Camera} camera
 * @param {Point} still
 * @param {Point} from
 * @param {Point} to
 */
function pinched(camera, still, from, to) {
  const [before, after] = [from, to].map(({ x, y }) => ({
    span: Math.max(1, Math.hypot(x - still.x, y - still.y)),
    angle: Math.atan2(y - still.y, x - still.x) / RADIANS,
  }));
  const middle = { x: (still.x + to.x) / 2, y: (still.y + to.y) / 2 };
  const { bearing, pitch } = camera.pose;
  return zoomed(camera, Math.log2(after.span / before.span), middle).with({
    bearing: bearing - 360 * shortWay((after.angle - before.angle) / 360),
    pitch: pitch - ((to.y - from.y) / 2) * DEGREES_PER_PX,
  });
}
