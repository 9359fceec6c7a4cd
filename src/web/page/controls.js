// The buttons, the legend and the scale bar that lie over the map.

import { RAMP, TOP_FT } from "./colours.js";
import { byId, setText } from "./dom.js";
import { number, roundStep } from "./format.js";
import { units } from "./units.js";

/** @import { MapView } from "./map.js" */

const TILTED = { pitch: 58, bearing: -20 };
const FLAT = { pitch: 0, bearing: 0 };
/** The scale bar is the shortest round length that takes this many pixels. */
const LEAST_SCALE_PX = 50;

/** @param {MapView} map */
export function addControls(map) {
  byId("tilt").onclick = () => map.turn(map.camera.pose.pitch ? FLAT : TILTED);
  byId("north").onclick = () => map.turn({ bearing: 0 });
  byId("fit").onclick = () => map.fit();
  byId("zoom-in").onclick = () => map.glide({ zoom: map.camera.pose.zoom + 1 });
  byId("zoom-out").onclick = () => map.glide({ zoom: map.camera.pose.zoom - 1 });
  byId("follow").onclick = () => {
    map.following = !map.following;
    map.glide({});
  };

  byId("ramp").style.background = RAMP;
}

/** @param {MapView} map */
export function showControls({ camera, following }) {
  const { pose, stretch, pixelsPerMetre } = camera;
  byId("tilt").setAttribute("aria-pressed", String(pose.pitch > 0));
  byId("follow").setAttribute("aria-pressed", String(following));
  byId("needle").style.rotate = `${-pose.bearing}deg`;
  const stretched = pose.pitch > 0 && stretch > 1.05;
  const times = number(stretch, stretch < 3 ? 1 : 0);
  setText(byId("exaggeration"), stretched ? `Heights stretched ×${times}` : "");

  const { height, distance } = units;
  [...byId("ramp-marks").children].forEach((mark, third) => {
    const rounded = Number(((third * TOP_FT) / 3 / height.size).toPrecision(2));
    setText(mark, third ? number(rounded) : `0 ${height.name}`);
  });

  // In a tilted view this holds across the middle of the map.
  const pixelsPerUnit = 1000 * distance.size * pixelsPerMetre;
  const length = roundStep(LEAST_SCALE_PX / pixelsPerUnit);
  byId("scale").style.width = `${length * pixelsPerUnit}px`;
  setText(byId("scale"), `${length.toLocaleString("en")} ${distance.name}`);
}
