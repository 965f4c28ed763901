// Which part of the image is on the stage.

import { canvas } from "./dom.js";
import { store, update } from "./store.js";

/** @import { Doc, Point } from "./store.js" */

const mostZoom = 64;
/** The room around an image that is fitted to the stage, in pixels. */
const padding = 20;
/** An image that fits only below this zoom opens at actual size, where overlays show and the preview is quick. */
const leastOpeningZoom = 0.5;

/** x and y are the point of the image in the middle of the stage. A fitted camera follows the window's size. */
export const camera = { x: 0, y: 0, zoom: 1, fitted: true };

/** @param {Doc} doc */
function fittingZoom(doc) {
  const room = Math.min(
    (canvas.clientWidth - 2 * padding) / doc.width,
    (canvas.clientHeight - 2 * padding) / doc.height,
  );
  return Math.min(Math.max(room, 1 / doc.tileSide), mostZoom);
}

/** @param {Partial<typeof camera>} to */
function move(to) {
  const doc = store.state.document;
  if (!doc) return;
  Object.assign(camera, { fitted: false }, to);
  camera.x = Math.min(Math.max(camera.x, 0), doc.width);
  camera.y = Math.min(Math.max(camera.y, 0), doc.height);
  update();
}

export function fit() {
  const doc = store.state.document;
  if (doc) move({ x: doc.width / 2, y: doc.height / 2, zoom: fittingZoom(doc), fitted: true });
}

/** @param {Doc} doc */
export function frame(doc) {
  fit();
  if (camera.zoom < leastOpeningZoom) zoomTo(1);
  const kept = JSON.parse(sessionStorage.getItem("camera") ?? "{}");
  if (kept.of === `${location.pathname}${doc.id}` && !kept.camera.fitted) move(kept.camera);
}

addEventListener("pagehide", () =>
  sessionStorage.setItem("camera", JSON.stringify({ of: `${location.pathname}${store.state.document?.id}`, camera })),
);

/**
 * @param {number} wanted
 * @param {Point} [anchor] The point of the image that stays where it is.
 */
export function zoomTo(wanted, [x, y] = [camera.x, camera.y]) {
  const doc = store.state.document;
  if (!doc) return;
  const zoom = Math.min(Math.max(wanted, Math.min(fittingZoom(doc) / 2, 1)), mostZoom);
  move({ zoom, x: x + ((camera.x - x) * camera.zoom) / zoom, y: y + ((camera.y - y) * camera.zoom) / zoom });
}

/** @param {1 | -1} direction To the next power of two, at which pixels stay square. */
export function stepZoom(direction) {
  const power = Math.log2(camera.zoom);
  zoomTo(2 ** (direction > 0 ? Math.floor(power + 0.1) + 1 : Math.ceil(power - 0.1) - 1));
}

/**
 * Moves the view by pixels of the screen.
 * @param {number} dx
 * @param {number} dy
 */
export function pan(dx, dy) {
  move({ x: camera.x + dx / camera.zoom, y: camera.y + dy / camera.zoom });
}

/**
 * Where the image's top left corner is on the stage: on a whole pixel of the display, so that nothing blurs.
 * @returns {Point}
 */
export function origin() {
  /** @param {number} v */
  const snap = (v) => Math.round(v * devicePixelRatio) / devicePixelRatio;
  return [
    snap(canvas.clientWidth / 2 - camera.x * camera.zoom),
    snap(canvas.clientHeight / 2 - camera.y * camera.zoom),
  ];
}

/**
 * @param {{clientX: number, clientY: number}} event
 * @returns {Point}
 */
export function toImage({ clientX, clientY }) {
  const box = canvas.getBoundingClientRect();
  const [x, y] = origin();
  return [(clientX - box.left - x) / camera.zoom, (clientY - box.top - y) / camera.zoom];
}

/**
 * The visible part of the image, in whole pixels of the shrunken image that suits the zoom.
 * @typedef {{shrink: number, left: number, top: number, right: number, bottom: number}} Sight
 * @param {Doc} doc
 * @returns {Sight}
 */
export function sight(doc) {
  const shrink = Math.min(2 ** Math.max(Math.floor(-Math.log2(camera.zoom * devicePixelRatio)), 0), doc.tileSide);
  const [x, y] = origin();
  const scale = camera.zoom * shrink;
  return {
    shrink,
    left: Math.max(Math.floor(-x / scale), 0),
    top: Math.max(Math.floor(-y / scale), 0),
    right: Math.ceil(Math.min((canvas.clientWidth - x) / scale, doc.width / shrink)),
    bottom: Math.ceil(Math.min((canvas.clientHeight - y) / scale, doc.height / shrink)),
  };
}
