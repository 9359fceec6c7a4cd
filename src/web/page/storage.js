// Preferences that the browser keeps between visits, if it is allowed to.

/** @param {string} key */
export function recall(key) {
  try {
    return localStorage.getItem(`adsbrx.${key}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {string} value
 */
export function remember(key, value) {
  try {
    localStorage.setItem(`adsbrx.${key}`, value);
  } catch {
    // The choice then lasts until the page is closed.
  }
}
