// The list of aircraft. Rows are kept and changed in place, since most stay as they were.

import { colourOf } from "./colours.js";
import { COLUMNS, chosenColumns } from "./columns.js";
import { markOf, trendOf } from "./describe.js";
import { byId, element, setText } from "./dom.js";

/** @import { Column } from "./columns.js" */
/** @import { Flight, Sky } from "./feed.js" */

/** A row's padding, and room for a scroll bar. */
const MARGINS_PX = 30;

export class AircraftList {
  /** @type {Map<string, HTMLTableRowElement>} */
  #rows = new Map();
  #column = COLUMNS[0];
  #direction = 1;
  /** @type {Column[]} */
  #columns = [];

  /**
   * @param {Sky} sky
   * @param {(id: string) => void} select
   */
  constructor(sky, select) {
    this.sky = sky;
    this.select = select;
    byId("filter").onkeydown = ({ key }) => {
      if (key === "Enter") byId("list-rows").querySelector("tr")?.click();
    };
    this.layOut();
  }

  /** Starts afresh, with the columns and the units that are chosen. */
  layOut() {
    this.#columns = chosenColumns();
    if (!this.#columns.includes(this.#column)) [this.#column, this.#direction] = [COLUMNS[0], 1];
    const headings = this.#columns.map((column) => {
      const button = element("button", [column.title?.() ?? column.name]);
      const heading = element("th", [button], column.isWords ? "words" : "");
      heading.title = `Sort by ${column.name.toLowerCase()}`;
      heading.onclick = () => {
        this.#direction = column === this.#column ? -this.#direction : 1;
        this.#column = column;
        this.update();
      };
      return heading;
    });
    byId("list-head").replaceChildren(...headings);
    byId("list-rows").replaceChildren();
    this.#rows.clear();

    const [first, ...rest] = this.#columns.map(({ width }) => width);
    const { style } = byId("sky");
    style.setProperty("--columns", `minmax(0, 1fr) ${rest.map((px) => `${px}px`).join(" ")}`);
    style.setProperty("--list-width", `${rest.reduce((a, b) => a + b, first + MARGINS_PX)}px`);
  }

  update() {
    const flights = [...this.sky.shown].sort((a, b) => this.#compare(a, b));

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
      if (this.#columns[index] === this.#column) heading.setAttribute("aria-sort", order);
      else heading.removeAttribute("aria-sort");
    });
    setText(byId("list-note"), flights.length ? "" : this.#whyEmpty());
    const contacts = this.sky.status?.contacts.join(", ");
    setText(byId("contacts"), contacts ? `Mode A/C, with no position: ${contacts}` : "");
  }

  /** @param {string} id */
  reveal(id) {
    this.#rows.get(id)?.scrollIntoView({ block: "nearest" });
  }

  #whyEmpty() {
    if (this.sky.flights.size) return "No aircraft matches the search and the filters.";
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
    const cells = this.#columns.map(({ isWords }) => element("td", [], isWords ? "words" : ""));
    cells[0].classList.add("key");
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
    this.#columns.forEach(({ name, key, text }, index) => {
      const cell = row.cells[index];
      setText(cell, text?.(flight) ?? String(key(flight) ?? ""));
      if (name !== "Altitude" || cell.dataset.trend === trendOf(flight)) return;
      cell.dataset.trend = trendOf(flight);
    });
    const [name] = row.cells;
    name.style.setProperty("--tone", flight.at ? colourOf(flight) : "var(--line)");
    if (name.dataset.mark !== markOf(flight)) name.dataset.mark = markOf(flight);
    row.classList.toggle("selected", flight.id === this.sky.selected);
    row.classList.toggle("emergency", !!flight.emergency);
    row.classList.toggle("stale", this.sky.freshness(flight) < 0.8);
  }
}
