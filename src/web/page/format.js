// Values as people read them.

const FORMATS = [0, 1, 2, 3].map(
  (digits) =>
    new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @param {number | undefined} value */
export function number(value, digits = 0) {
  return value === undefined ? "" : FORMATS[digits].format(value);
}

/** @param {number | undefined} value */
export function degrees(value) {
  return value === undefined ? "" : `${Math.round(value) % 360}°`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} days`;
}

/**
 * The least of 1, 2, 5, 10, 20... that is at least `value`.
 * @param {number} value
 */
export function roundStep(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}
