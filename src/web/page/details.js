// All that is known of the selected aircraft.

import { byId, setFigures, setText } from "./dom.js";
import { altitudeOf, degrees, duration, nameOf, number, trendOf } from "./format.js";
import { kindOf } from "./shapes.js";

/** @import { Figure } from "./dom.js" */
/** @import { Flight, Sky } from "./feed.js" */

/**
 * The `Details` of src/web/sky.rs, in the order shown.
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

/** @type {Record<string, string | undefined>} */
const SOURCES = { adsb: "ADS-B", adsr: "ADS-R", tisb: "TIS-B", mode_s: "Mode S", mlat: "MLAT" };

/** @param {Sky} sky */
export function showDetails({ selectedFlight: flight, details }) {
  byId("details").hidden = !flight;
  if (!flight) return;
  const source = flight.mlat ? "MLAT" : SOURCES[String(details.source)];
  setText(byId("details-name"), nameOf(flight));
  const kind = [flight.id, kindOf(flight).name, source];
  setText(byId("details-kind"), kind.filter(Boolean).join(" · "));
  byId("details-warning").className = flight.emergency ? "bad" : "warn";
  setText(byId("details-warning"), warningOf(flight));

  const altitude = altitudeOf(flight);
  const position = [flight.lat, flight.lon].flatMap((angle) => angle?.toFixed(4) ?? []).join(", ");
  setFigures(byId("details-main"), [
    ["Altitude", altitude, flight.on_ground ? "" : `ft ${trendOf(flight)}`.trim()],
    ["Ground speed", number(flight.ground_speed_kt), "kt"],
    ["Distance", number(flight.distance_km, 1), "km"],
    ["Track", degrees(flight.track_deg)],
  ]);
  setFigures(byId("details-more"), [
    ["Position", position || "not known"],
    ["Distance", position && flight.distance_km === undefined ? "needs --receiver" : ""],
    ["Bearing", degrees(flight.bearing_deg)],
    ["Squawk", flight.squawk],
    ["Vertical rate", number(flight.vertical_rate_fpm), "ft/min"],
    ...extrasOf(details),
    ["Signal", number(flight.rssi_dbfs, 1), "dBFS"],
    ["Frames", number(flight.frames)],
    ["Last heard", `${duration(flight.age_s)} ago`],
  ]);
}

/** @param {Flight} flight */
function warningOf({ emergency, suspect }) {
  const warnings = [
    emergency && `Emergency: ${emergency}.`,
    suspect && "The position that it states does not fit the timing of its signals.",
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
    return unit === "°" ? [name, `${number(value)}°`] : [name, number(value, digits), unit];
  });
}
