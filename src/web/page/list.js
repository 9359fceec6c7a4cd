// The list of aircraft. Rows are kept and changed in place, since most stay as they were.

import { colourOf } from "./colours.js";
import { byId, element, setText } from "./dom.js";
import { altitudeOf, markOf, nameOf, number, trendOf } from "./format.js";

/** @import { Flight, Sky } from "./feed.js" */

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {(flight: Flight) => string} text
 * @property {(flight: Flight) => string | number | undefined} key
 */

/** @type {Column[]} */
const COLUMNS = [
  { title: "Flight", text: nameOf, key: (f) => f.callsign },
  { title: "Squawk", text: (f) => f.squawk ?? "", key: (f) => f.squawk },
  { title: "Altitude ft", text: altitudeOf, key: (f) => (f.on_ground ? -1e4 : f.altitude_ft) },
  { title: "kt", text: (f) => number(f.ground_speed_kt), key: (f) => f.ground_speed_kt },
  { title: "km", text: (f) => number(f.distance_km), key: (f) => f.distance_km },
];

export class AircraftList {
  /** @type {Map<string, HTMLTableRowElement>} */
  #rows = new Map();
  #column = COLUMNS[0];
  #direction = 1;
  #filter = /** @type {HTMLInputElement} */ (byId("filter"));

  /**
   * @param {Sky} sky
   * @param {(id: string) => void} select
   */
  constructor(sky, select) {
    this.sky = sky;
    this.select = select;
    this.#filter.oninput = () => this.update();
    this.#filter.onkeydown = ({ key }) => {
      if (key === "Enter") byId("list-rows").querySelector("tr")?.click();
    };
    for (const column of COLUMNS) {
      const heading = element("th", [element("button", [column.title])]);
      heading.onclick = () => {
        this.#direction = column === this.#column ? -this.#direction : 1;
        this.#column = column;
        this.update();
      };
      byId("list-head").append(heading);
    }
  }

  update() {
    const wanted = this.#filter.value.trim().toLowerCase();
    const flights = [...this.sky.flights.values()]
      .filter((f) => [f.id, f.callsign, f.squawk].join(" ").toLowerCase().includes(wanted))
      .sort((a, b) => this.#compare(a, b));

    const old = this.#rows;
    this.#rows = new Map(flights.map(({ id }) => [id, old.get(id) ?? this.#newRow(id)]));
    for (const [id, row] of old) if (!this.#rows.has(id)) row.remove();
    const body = byId("list-rows");
    let place = body.firstElementChild;
    [...this.#rows.values()].forEach((row, index) => {
      this.#fill(row, flights[index]);
      if (row === place) place = row.nextElementSibling;
      else body.insertBefore(row, place);
    });

    [...byId("list-head").children].forEach((heading, index) => {
      const order = this.#direction > 0 ? "ascending" : "descending";
      if (COLUMNS[index] === this.#column) heading.setAttribute("aria-sort", order);
      else heading.removeAttribute("aria-sort");
    });
    setText(byId("list-note"), flights.length ? "" : this.#whyEmpty());
  }

  /** @param {string} id */
  reveal(id) {
    this.#rows.get(id)?.scrollIntoView({ block: "nearest" });
  }

  #whyEmpty() {
    if (this.sky.flights.size) return "No aircraft matches.";
    if (this.sky.status?.state === "ended") return "No aircraft was heard.";
    return "No aircraft heard yet. The Receiver tab shows whether any signal is coming in.";
  }

  /**
   * Emergencies come first, and aircraft without the value last.
   * @param {Flight} a
   * @param {Flight} b
   */
  #compare(a, b) {
    const [first, second] = [this.#column.key(a), this.#column.key(b)];
    if (!a.emergency !== !b.emergency) return a.emergency ? -1 : 1;
    if (first === second) return a.id < b.id ? -1 : 1;
    if (first === undefined || second === undefined) return first === undefined ? 1 : -1;
    return first < second ? -this.#direction : this.#direction;
  }

  /** @param {string} id */
  #newRow(id) {
    const cells = COLUMNS.map((_, index) => element("td", [], index ? "" : "key"));
    const row = element("tr", cells);
    row.dataset.id = id;
    row.tabIndex = 0;
    row.onclick = () => this.select(id);
    row.onkeydown = ({ key }) => key === "Enter" && this.select(id);
    return row;
  }

  /**
   * @param {HTMLTableRowElement} row
   * @param {Flight} flight
   */
  #fill(row, flight) {
    COLUMNS.forEach((column, index) => setText(row.cells[index], column.text(flight)));
    const [name, , altitude] = row.cells;
    name.style.setProperty("--tone", flight.at ? colourOf(flight) : "var(--line)");
    if (name.dataset.mark !== markOf(flight)) name.dataset.mark = markOf(flight);
    if (altitude.dataset.trend !== trendOf(flight)) altitude.dataset.trend = trendOf(flight);
    row.classList.toggle("selected", flight.id === this.sky.selected);
    row.classList.toggle("emergency", !!flight.emergency);
    row.classList.toggle("stale", this.sky.freshness(flight) < 0.8);
  }
}
