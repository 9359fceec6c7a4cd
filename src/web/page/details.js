// All that is known of the selected aircraft.

import { SOURCES, altitudeOf, nameOf, trendOf } from "./describe.js";
import { byId, setFigures, setText } from "./dom.js";
import { degrees, duration, number } from "./format.js";
import { kindOf } from "./shapes.js";
import { units } from "./units.js";

/** @import { Figure } from "./dom.js" */
/** @import { Flight, Sky } from "./feed.js" */

/**
 * The `Details` of src/web/details.rs, in the order shown.
 * @type {[key: string, name: string, unit?: string, digits?: number][]}
 */
const EXTRAS = [
  ["geo_altitude_ft", "GNSS height", "ft"],
  ["selected_altitude_ft", "Selected altitude", "ft"],
  ["selected_heading_deg", "Selected heading", "°"],
  ["heading_deg", "Heading", "°"],
  ["roll_deg", "Roll", "°"],
  ["ias_kt", "Indicated airspeed", "kt"],
  ["tas_kt", "True airspeed", "kt"],
  ["mach", "Mach", "", 3],
  ["qnh_hpa", "Pressure setting", "hPa", 1],
  ["wind_speed_kt", "Wind", "kt"],
  ["wind_direction_deg", "Wind from", "°"],
  ["temperature_c", "Air temperature", "°C"],
  ["version", "ADS-B version"],
  ["nic", "Integrity (NIC)"],
  ["nac_p", "Accuracy (NACp)"],
];

/** @param {Sky} sky */
export function showDetails({ selectedFlight: flight, selected, status, details, secondsOffline }) {
  byId("details").hidden = !flight;
  setText(byId("absent"), selected && status && !flight ? `${selected} is not being heard.` : "");
  if (!flight) return;
  setText(byId("details-name"), nameOf(flight));
  const kind = [flight.id, kindOf(flight).name, SOURCES[flight.source]];
  setText(byId("details-kind"), kind.filter(Boolean).join(" · "));
  byId("details-warning").className = flight.emergency ? "bad" : "warn";
  setText(byId("details-warning"), warningOf(flight));

  const { height, speed, distance, climb } = units;
  const heightUnit = flight.on_ground ? "" : `${height.name} ${trendOf(flight)}`.trim();
  const position = [flight.lat, flight.lon].flatMap((angle) => angle?.toFixed(4) ?? []).join(", ");
  setFigures(byId("details-main"), [
    ["Altitude", altitudeOf(flight), heightUnit],
    ["Ground speed", speed.format(flight.ground_speed_kt), speed.name],
    ["Distance", distance.format(flight.distance_km, 1), distance.name],
    ["Track", degrees(flight.track_deg)],
  ]);
  setFigures(byId("details-more"), [
    ["Registration", flight.registration],
    ["Type", [flight.type, flight.description].filter(Boolean).join(" · ")],
    ["Built", flight.year],
    ["Operator", flight.operator],
    ["Country", flight.country],
    [flight.outdated && position ? "Last position" : "Position", position || "not known"],
    ["Distance", position && flight.distance_km === undefined ? "needs --receiver" : ""],
    ["Bearing", degrees(flight.bearing_deg)],
    ["Squawk", flight.squawk],
    ["Vertical rate", climb.format(flight.vertical_rate_fpm), climb.name],
    ...extrasOf(details),
    ["Signal", number(flight.rssi_dbfs, 1), "dBFS"],
    ["Frames", number(flight.frames)],
    ["Last heard", `${duration(flight.age_s + secondsOffline)} ago`],
  ]);
}

/** @param {Flight} flight */
function warningOf({ emergency, suspect, duplicate_address, outdated }) {
  const warnings = [
    emergency && `Emergency: ${emergency}.`,
    suspect && "The position that it states does not fit the timing of its signals.",
    duplicate_address && "Another aircraft uses the same address.",
    outdated && `The cross marks its last position, which is ${duration(outdated.seconds)} old.`,
  ];
  return warnings.filter(Boolean).join(" ");
}

/**
 * @param {Record<string, unknown>} details
 * @returns {Figure[]}
 */
function extrasOf(details) {
  return EXTRAS.map(([key, name, unit, digits]) => {
    const value = details[key];
    if (typeof value !== "number") return [name, undefined];
    const chosen = unit === "ft" ? units.height : unit === "kt" ? units.speed : null;
    if (chosen) return [name, chosen.format(value), chosen.name];
    return unit === "°" ? [name, `${number(value)}°`] : [name, number(value, digits), unit];
  });
}
