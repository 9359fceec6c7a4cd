// Building the document. Text goes in as text, never as markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
export function element(tag, children = [], className = "") {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Leaves unchanged text alone, which spares a layout and keeps what the user has selected.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @typedef {[name: string, value: string | undefined, unit?: string]} Figure */

/**
 * Fills a description list with the figures that have a value.
 * @param {HTMLElement} list
 * @param {Figure[]} figures
 */
export function setFigures(list, figures) {
  const known = figures.filter(([, value]) => value);
  known.forEach(([name, value = "", unit], index) => {
    const amount = unit ? [value, element("small", [unit])] : [value];
    const entry = element("div", [element("dt", [name]), element("dd", amount)]);
    const old = list.children[index];
    if (!old) list.append(entry);
    else if (!old.isEqualNode(entry)) old.replaceWith(entry);
  });
  while (list.children.length > known.length) list.lastElementChild?.remove();
}
