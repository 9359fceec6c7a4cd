// Lines on the ground, cut down to what shows on the screen.

/** @import { Camera } from "./camera.js" */

/** Points closer than this on the screen add nothing but work. */
const DETAIL_PX = 1.5;

/**
 * Adds a line or an outline to a path. It runs over whole continents, so it allocates nothing.
 * @param {Path2D} path
 * @param {Camera} camera
 * @param {ArrayLike<number>} line x and y in turn
 * @param {number} turns which copy of the world it is in, counted eastwards
 */
export function trace(path, camera, line, turns = 0) {
  const { pose, cos, sin, cosPitch, sinPitch, eye, width, height } = camera;
  // Ground nearer than this is below the screen, and may be behind the eye.
  const nearest = (0.6 * height) / (cosPitch + (0.6 * height * sinPitch) / eye);
  const drawn = { x: NaN, y: NaN, beyond: 0 };
  const held = { x: NaN, y: NaN, beyond: 0 };
  const next = { x: NaN, y: NaN };

  /**
   * Each point waits for the next, and is dropped if it and its neighbours are off one edge.
   * @param {number} right
   * @param {number} down
   */
  function add(right, down) {
    const depth = 1 - (down * sinPitch) / eye;
    next.x = width / 2 + right / depth;
    next.y = height / 2 + (down * cosPitch) / depth;
    const beyond = camera.beyond(next);
    const close = Math.abs(held.x - drawn.x) + Math.abs(held.y - drawn.y) < DETAIL_PX;
    if (Number.isNaN(held.x)) {
      path.moveTo(next.x, next.y);
    } else if (!close && !(drawn.beyond & held.beyond & beyond)) {
      path.lineTo(held.x, held.y);
      drawn.x = held.x;
      drawn.y = held.y;
      drawn.beyond = held.beyond;
    }
    held.x = next.x;
    held.y = next.y;
    held.beyond = beyond;
  }

  let [lastRight, lastDown] = [NaN, NaN];
  for (let index = 0; index < line.length; index += 2) {
    const east = line[index] + turns - pose.x;
    const south = line[index + 1] - pose.y;
    const right = east * cos + south * sin;
    const down = south * cos - east * sin;
    if ((down - nearest) * (lastDown - nearest) < 0) {
      add(lastRight + ((right - lastRight) * (nearest - lastDown)) / (down - lastDown), nearest);
    }
    add(right, Math.min(down, nearest));
    lastRight = right;
    lastDown = down;
  }
  path.lineTo(held.x, held.y);
}
