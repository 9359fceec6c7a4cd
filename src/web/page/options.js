// The search field and the options above the list: the filters, the units and the columns.

import { COLUMNS, chooseColumn, chosenColumns } from "./columns.js";
import { SOURCES } from "./describe.js";
import { byId, element, setText } from "./dom.js";
import { NO_FILTER } from "./filter.js";
import { SYSTEMS, chooseUnits, system, units } from "./units.js";

/** @import { Sky } from "./feed.js" */
/** @import { Filter } from "./filter.js" */

/** @param {string} id */
const input = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {Sky} sky
 * @param {() => void} onchange called after any choice
 */
export function addOptions(sky, onchange) {
  /** @param {Partial<Filter>} change */
  function filterBy(change) {
    sky.filter = { ...sky.filter, ...change };
    showCount(sky.filter);
    onchange();
  }

  byId("options-button").onclick = () => {
    byId("options").hidden = !byId("options").hidden;
    byId("options-button").setAttribute("aria-expanded", String(!byId("options").hidden));
  };
  input("filter").oninput = () => filterBy({ search: input("filter").value });
  input("min-height").oninput = () => filterBy({ min_ft: feetIn("min-height") });
  input("max-height").oninput = () => filterBy({ max_ft: feetIn("max-height") });
  byId("by-source").append(...Object.entries(SOURCES).map(([key, name]) => new Option(name, key)));
  input("by-source").onchange = () => filterBy({ source: input("by-source").value });
  input("emergency").onchange = () => filterBy({ emergency: input("emergency").checked ? "1" : "" });
  byId("clear").onclick = () => {
    filterBy(NO_FILTER);
    showFilter(sky.filter);
  };

  for (const [name, { height, speed, distance }] of Object.entries(SYSTEMS)) {
    const label = `${name} (${height.name}, ${speed.name}, ${distance.name})`;
    byId("units").append(new Option(label, name, false, name === system));
  }
  input("units").onchange = () => {
    chooseUnits(input("units").value);
    showFilter(sky.filter);
    onchange();
  };

  for (const column of COLUMNS.slice(1)) {
    const box = element("input");
    [box.type, box.checked] = ["checkbox", chosenColumns().includes(column)];
    box.onchange = () => {
      chooseColumn(column.name, box.checked);
      onchange();
    };
    byId("columns").append(element("label", [box, column.name]));
  }
  showFilter(sky.filter);
}

/** @param {string} id */
function feetIn(id) {
  const { value, valueAsNumber } = input(id);
  return value && String(Math.round(valueAsNumber * units.height.size));
}

/** @param {Filter} filter */
function showFilter(filter) {
  /** @param {string} feet */
  const height = (feet) => feet && String(Math.round(Number(feet) / units.height.size));
  input("filter").value = filter.search;
  input("min-height").value = height(filter.min_ft);
  input("max-height").value = height(filter.max_ft);
  input("by-source").value = filter.source;
  input("emergency").checked = !!filter.emergency;
  setText(byId("height-unit"), units.height.name);
  showCount(filter);
}

/**
 * The button says when filters are on, since they hide aircraft even while the options are closed.
 * @param {Filter} filter
 */
function showCount({ min_ft, max_ft, source, emergency }) {
  const count = [min_ft || max_ft, source, emergency].filter(Boolean).length;
  setText(byId("options-button"), count ? `Options (${count})` : "Options");
  byId("options-button").classList.toggle("active", count > 0);
}
