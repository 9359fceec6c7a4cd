// Plots in SVG, drawn to the size of the element that holds them.

import { element } from "./dom.js";
import { number, roundStep } from "./format.js";
import { RADIANS } from "./geo.js";

/** @typedef {[x: number, y: number]} Pair */
/** @typedef {[low: number, high: number]} Range */

const MARGIN = { left: 40, right: 16, top: 10, bottom: 22 };
const TICK_PX = { x: 70, y: 36, ring: 22 };

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function svg(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

/**
 * Says why there is no chart.
 * @param {HTMLElement} holder
 * @param {string} reason
 */
export function showReason(holder, reason) {
  holder.replaceChildren(element("p", [reason], "note"));
}

/**
 * The range of some values, widened to multiples of a step.
 * @param {number[]} values
 * @param {number} step
 * @returns {Range}
 */
export function rangeOf(values, step) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return [step * Math.floor(low / step), step * (Math.floor(high / step) + 1)];
}

/**
 * Round values in a range, with their labels.
 * @param {Range} range
 * @param {number} most
 * @returns {[value: number, label: string][]}
 */
function ticks([low, high], most) {
  const step = roundStep((high - low) / most);
  const digits = Math.min(3, Math.max(0, -Math.floor(Math.log10(step))));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    return [value, number(value, digits).replace(",", "")];
  });
}

/** @param {Pair[]} pixels */
function pathThrough(pixels) {
  return `M${pixels.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

class Drawing {
  /** @param {HTMLElement} holder */
  constructor(holder) {
    this.width = holder.clientWidth;
    this.height = holder.clientHeight;
    this.root = svg("svg", { width: this.width, height: this.height });
    holder.replaceChildren(this.root);
  }

  /**
   * @param {Pair} pixel
   * @param {string} text
   */
  label([x, y], text, anchor = "middle") {
    this.root.append(svg("text", { x, y, "text-anchor": anchor }, text));
  }

  /** @param {Pair[]} pixels */
  rule(...pixels) {
    this.root.append(svg("path", { class: "grid", d: pathThrough(pixels) }));
  }
}

export class Plot extends Drawing {
  /**
   * @param {HTMLElement} holder
   * @param {Range} across
   * @param {Range} up
   * @param {string} unit follows each label along the bottom
   */
  constructor(holder, across, up, unit = "") {
    super(holder);
    this.across = across;
    this.up = up;
    for (const [x, text] of ticks(across, this.width / TICK_PX.x)) {
      const foot = this.pixel([x, up[0]]);
      this.rule(foot, this.pixel([x, up[1]]));
      this.label([foot[0], foot[1] + 13], text + unit);
    }
    for (const [y, text] of ticks(up, this.height / TICK_PX.y)) {
      const start = this.pixel([across[0], y]);
      this.rule(start, this.pixel([across[1], y]));
      this.label([start[0] - 7, start[1]], text, "end");
    }
  }

  /**
   * @param {Pair} pair
   * @returns {Pair}
   */
  pixel([x, y]) {
    const right = (x - this.across[0]) / (this.across[1] - this.across[0]);
    const down = (this.up[1] - y) / (this.up[1] - this.up[0]);
    return [
      MARGIN.left + right * (this.width - MARGIN.left - MARGIN.right),
      MARGIN.top + down * (this.height - MARGIN.top - MARGIN.bottom),
    ];
  }

  /**
   * @param {Pair[]} pairs
   * @param {string} tone a class that sets the colour
   */
  curve(pairs, tone) {
    const pixels = pairs.map((pair) => this.pixel(pair));
    const line = pathThrough(pixels);
    const area = `${line}V${this.height - MARGIN.bottom}H${pixels[0][0]}z`;
    this.root.append(
      svg("path", { class: `area ${tone}`, d: area }),
      svg("path", { class: `line ${tone}`, d: line }),
    );
  }

  /**
   * @param {Pair[]} pairs
   * @param {string} colour
   */
  dots(pairs, colour) {
    const d = pairs.map((pair) => `${pathThrough([this.pixel(pair)])}h0`).join("");
    if (d) this.root.append(svg("path", { class: "dots", stroke: colour, d }));
  }
}

/** Distance by bearing, with north up. */
export class Rose extends Drawing {
  /**
   * @param {HTMLElement} holder
   * @param {number} farthest
   */
  constructor(holder, farthest) {
    super(holder);
    this.radius = Math.min(this.width, this.height) / 2 - 16;
    this.step = roundStep((farthest * TICK_PX.ring) / this.radius);
    this.reach = this.step * Math.ceil(farthest / this.step);
    const [cx, cy] = this.pixel(0, 0);
    for (let range = this.step; range <= this.reach; range += this.step) {
      this.root.append(svg("circle", { class: "grid", cx, cy, r: cy - this.pixel(0, range)[1] }));
    }
    for (let bearing = 0; bearing < 360; bearing += 30) {
      this.rule([cx, cy], this.pixel(bearing, this.reach));
    }
    [..."NESW"].forEach((point, index) => {
      this.label(this.pixel(90 * index, this.reach * (1 + 10 / this.radius)), point);
    });
  }

  /**
   * @param {number} bearing
   * @param {number} range
   * @returns {Pair}
   */
  pixel(bearing, range) {
    const [length, angle] = [(range / this.reach) * this.radius, bearing * RADIANS];
    return [this.width / 2 + length * Math.sin(angle), this.height / 2 - length * Math.cos(angle)];
  }

  /**
   * @param {number[]} ranges one for each sector, clockwise from north
   * @param {string} colour
   */
  sectors(ranges, colour) {
    const width = 360 / ranges.length;
    const outline = ranges.flatMap((range, n) => [n, n + 1].map((e) => this.pixel(e * width, range)));
    const d = `${pathThrough(outline)}z`;
    this.root.append(svg("path", { d, fill: colour, "fill-opacity": 0.35, stroke: colour }));
  }

  /**
   * Labels the rings, over whatever has been drawn.
   * @param {string} unit
   */
  labelRings(unit) {
    for (let range = this.step; range <= this.reach; range += this.step) {
      const [x, y] = this.pixel(150, range);
      this.label([x + 3, y + 6], range < this.reach ? number(range) : `${number(range)} ${unit}`, "start");
    }
  }
}
