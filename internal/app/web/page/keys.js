// The keyboard. Its list for users is the dialog #keys.

import { camera, stepZoom } from "./camera.js";
import { button, canvas, dialog, element, radios } from "./dom.js";
import { brushSizes, store, update } from "./store.js";
import { choose, holdSpace, press, steer } from "./tools.js";

/** How far an arrow key moves the image, in pixels of the screen. */
const arrowStep = 40;

/** @param {string} id */
const click = (id) => () => element(id).click();
/** @param {number} step */
const resize = (step) => () => update({ size: Math.min(Math.max(store.size + step, 0), brushSizes.length - 1) });
/** @param {number} i */
const view = (i) => () => radios("views")[i]?.click();
/** @param {string} id Takes up a tool, ready for the arrows and Enter. */
const tool = (id) => () => {
  if (element(id).checkVisibility()) element(id).click();
  canvas.focus();
};
/** @type {(dx: number, dy: number) => (event: KeyboardEvent) => void} */
const arrow = (dx, dy) => (event) => {
  const step = event.shiftKey ? Math.max(camera.zoom, 1) : arrowStep;
  steer(dx * step, dy * step);
};

/** @typedef {Record<string, (event: KeyboardEvent) => void>} Keys */

/** @type {Keys} */
const withControl = {
  z: (event) => button(event.shiftKey ? "redo" : "undo").click(),
  y: click("redo"),
  s: click("save"),
  o: click("open"),
};

/** @type {Keys} */
const plain = {
  b: tool("brush"),
  e: tool("eraser"),
  s: tool("swatch"),
  p: tool("protect"),
  u: tool("unprotect"),
  escape: () => (store.problem ? update({ problem: "" }) : choose("move")),
  "[": resize(-1),
  "]": resize(1),
  d: click("find-damage"),
  m: click("show-marks"),
  1: view(0),
  2: view(1),
  3: view(2),
  4: view(3),
  o: () => update({ glancing: true }),
  "+": () => stepZoom(1),
  "=": () => stepZoom(1),
  "-": () => stepZoom(-1),
  f: click("fit"),
  0: click("actual"),
  "?": click("show-keys"),
};

/** @type {Keys} These mean something else to a control that has the focus. */
const onImage = {
  arrowleft: arrow(-1, 0),
  arrowright: arrow(1, 0),
  arrowup: arrow(0, -1),
  arrowdown: arrow(0, 1),
  enter: (event) => press(event.shiftKey),
};

/** @param {KeyboardEvent} event */
function actionOf(event) {
  const key = event.key.toLowerCase();
  // AltGr, which some keyboards need for brackets, can come as Ctrl with Alt.
  if ((event.ctrlKey || event.metaKey) && !event.altKey) return withControl[key];
  if (event.target instanceof HTMLSelectElement || (event.altKey && key in onImage)) return undefined;
  const free = event.target === canvas || event.target === document.body;
  if (key === " " && (free || store.pointer)) return () => holdSpace(true);
  return plain[key] ?? (free ? onImage[key] : undefined);
}

export function connectKeys() {
  button("show-keys").onclick = () => dialog("keys").showModal();
  addEventListener("keydown", (event) => {
    const action = document.querySelector("dialog[open]") ? undefined : actionOf(event);
    if (!action) return;
    event.preventDefault();
    action(event);
  });
  addEventListener("keyup", (event) => {
    if (event.key === " " && store.pointer) event.preventDefault(); // it would press the button last clicked
    if (event.key === " ") holdSpace(false);
    if (event.key.toLowerCase() === "o") update({ glancing: false });
  });
  addEventListener("blur", () => {
    holdSpace(false);
    update({ glancing: false });
  });
}
