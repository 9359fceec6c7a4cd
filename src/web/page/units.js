// The units that the user has chosen. The server always sends feet, knots and kilometres.

import { number } from "./format.js";
import { recall, remember } from "./storage.js";

export class Unit {
  /**
   * @param {string} name
   * @param {number} size in the server's unit
   * @param {number} digits the decimals that it is shown with
   */
  constructor(name, size, digits = 0) {
    this.name = name;
    this.size = size;
    this.digits = digits;
  }

  /**
   * The number alone.
   * @param {number | undefined} value in the server's unit
   */
  format(value, digits = this.digits) {
    return value === undefined ? "" : number(value / this.size, digits);
  }
}

const [FEET, METRES] = [new Unit("ft", 1), new Unit("m", 1 / 0.3048)];
const KM = new Unit("km", 1);
const MIXED = { height: FEET, speed: new Unit("kt", 1), distance: KM, climb: new Unit("ft/min", 1) };

/** @type {Record<string, typeof MIXED>} */
export const SYSTEMS = {
  Mixed: MIXED,
  Nautical: { ...MIXED, distance: new Unit("NM", 1.852) },
  Metric: {
    height: METRES,
    speed: new Unit("km/h", 1 / 1.852),
    distance: KM,
    climb: new Unit("m/s", 60 / 0.3048, 1),
  },
  Imperial: {
    ...MIXED,
    speed: new Unit("mph", 1.609344 / 1.852),
    distance: new Unit("mi", 1.609344),
  },
};

/** The mixed system is that of the table and the JSON. */
export let system = Object.keys(SYSTEMS).find((name) => name === recall("units")) ?? "Mixed";
export let units = SYSTEMS[system];

/** @param {string} name */
export function chooseUnits(name) {
  [system, units] = [name, SYSTEMS[name]];
  remember("units", name);
}
