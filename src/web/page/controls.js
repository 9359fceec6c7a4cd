// The buttons and the legend that lie over the map.

import { RAMP, TOP_FT } from "./colours.js";
import { byId, element, setText } from "./dom.js";
import { number } from "./format.js";

/** @import { MapView } from "./map.js" */

const TILTED = { pitch: 58, bearing: -20 };
const FLAT = { pitch: 0, bearing: 0 };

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
  const marks = [0, 1, 2, 3].map((third) => number((third * TOP_FT) / 3) + (third ? "" : " ft"));
  byId("ramp-marks").append(...marks.map((mark) => element("span", [mark])));

  map.onmove = () => {
    const { pose, stretch } = map.camera;
    byId("tilt").setAttribute("aria-pressed", String(pose.pitch > 0));
    byId("follow").setAttribute("aria-pressed", String(map.following));
    byId("needle").style.rotate = `${-pose.bearing}deg`;
    const stretched = pose.pitch > 0 && stretch > 1.05;
    const times = number(stretch, stretch < 3 ? 1 : 0);
    setText(byId("exaggeration"), stretched ? `Heights stretched ×${times}` : "");
  };
}
