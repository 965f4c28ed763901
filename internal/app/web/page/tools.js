// What the pointer does on the stage: moving, zooming, painting, and drawing swatches.

import { edit } from "./api.js";
import { camera, pan, toImage, zoomTo } from "./camera.js";
import { canvas, element } from "./dom.js";
import { brushSize, picking, protecting, store, update } from "./store.js";

/** @import { Point, Swatch, Tool } from "./store.js" */
/** @typedef {{move: (to: Point) => void, end: () => void, abandon: () => void}} Gesture */

/** Wheel pixels that double the zoom. A pinch on a touchpad comes as a wheel with Ctrl, in smaller steps. */
const wheelDoubling = { plain: 300, pinch: 70 };
/** A rectangle smaller than this on the screen was a slip of the hand. */
const leastDrag = 4;
/** How far from a mark a click may be, in pixels of the screen. Dust is smaller than a hand is steady. */
export const pickReach = 8;

/** @type {Gesture | null} */
let gesture = null;
/** @type {Point | null} */
let lastPainted = null;
let spaceHeld = false;
/** @type {PointerEvent | null} The press that will be a click unless the pointer moves. */
let pressed = null;
/** @type {Map<number, PointerEvent>} The pointers that are moving the image: one drags, two pinch. */
const holding = new Map();

/** @param {Tool} tool Choosing the present tool puts it down. */
export function choose(tool) {
  gesture?.abandon();
  gesture = null;
  const painting = tool !== store.tool && tool !== "move" && tool !== "swatch";
  update({ tool: tool === store.tool ? "move" : tool, view: painting ? "result" : store.view });
}

/** @param {boolean} held */
export function holdSpace(held) {
  spaceHeld = held;
  update();
}

export function showCursor() {
  const moving = spaceHeld || store.tool === "move";
  const resting = picking() && !spaceHeld ? "pointer" : "grab";
  canvas.style.cursor = holding.size > 0 && !pressed ? "grabbing" : moving ? resting : "crosshair";
}

/**
 * @param {Point} start
 * @param {boolean} joined Whether a line leads to it from the last stroke.
 * @returns {Gesture}
 */
function paint(start, joined) {
  const points = joined && lastPainted ? [lastPainted, start] : [start];
  const stroke = { points, radius: brushSize() / 2, erase: store.tool === "eraser" || store.tool === "unprotect" };
  const fresh = { stroke, protects: protecting(), sent: false };
  const abandon = () => update({ strokes: store.strokes.filter((other) => other !== fresh) });
  update({ strokes: [...store.strokes, fresh] });
  return {
    move: (to) => points.push(to),
    end: async () => {
      lastPainted = points.at(-1) ?? null;
      fresh.sent = await edit(fresh.protects ? { protect: stroke } : { stroke });
      if (fresh.sent) update();
      else abandon();
    },
    abandon,
  };
}

/**
 * @param {Point} start
 * @returns {Gesture}
 */
function drawSwatch(start) {
  const { width = 0, height = 0 } = store.state.document ?? {};
  /** @type {(a: number, b: number, most: number) => [from: number, length: number]} */
  const span = (a, b, most) => {
    const from = Math.max(Math.round(Math.min(a, b)), 0);
    return [from, Math.max(Math.min(Math.round(Math.max(a, b)), most) - from, 0)];
  };
  /** @type {Swatch} */
  let swatch = [0, 0, 0, 0];
  const abandon = () => update({ newSwatch: null });
  return {
    move: (to) => {
      const [x, w] = span(start[0], to[0], width);
      const [y, h] = span(start[1], to[1], height);
      swatch = [x, y, w, h];
      update({ newSwatch: swatch });
    },
    end: async () => {
      if (Math.min(swatch[2], swatch[3]) * camera.zoom >= leastDrag) {
        await edit((now) => ({ clean: true, swatches: [...now.swatches, swatch] }));
      }
      if (store.newSwatch === swatch) abandon();
    },
    abandon,
  };
}

/** @param {Point} at Accepts the found mark there if it is left, and rejects it if not. */
function pick(at) {
  if (picking()) void edit({ pick: { at, reach: pickReach / camera.zoom } });
}

function finish() {
  gesture?.end();
  gesture = null;
}

/**
 * Uses the tool in the middle of the view, for the keyboard. A swatch takes two presses, one for each corner.
 * @param {boolean} joined
 */
export function press(joined) {
  if (gesture) finish();
  else if (store.tool === "swatch") gesture = drawSwatch([camera.x, camera.y]);
  else if (store.tool === "move") pick([camera.x, camera.y]);
  else paint([camera.x, camera.y], joined).end();
}

/**
 * Moves the view, and with it the corner of a swatch that the keyboard has begun.
 * @param {number} dx
 * @param {number} dy
 */
export function steer(dx, dy) {
  pan(dx, dy);
  gesture?.move([camera.x, camera.y]);
  update({ pointer: null });
}

/** @param {PointerEvent} event */
function drag(event) {
  const last = holding.get(event.pointerId);
  if (!last) return;
  holding.set(event.pointerId, event);
  pan((last.clientX - event.clientX) / holding.size, (last.clientY - event.clientY) / holding.size);
  const other = [...holding.values()].find((held) => held !== event);
  if (!other) return;
  /** @param {PointerEvent} e */
  const gap = (e) => Math.max(Math.hypot(e.clientX - other.clientX, e.clientY - other.clientY), 1);
  zoomTo((camera.zoom * gap(event)) / gap(last), toImage(other));
}

export function connectTools() {
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    gesture?.abandon();
    gesture = null;
    pressed = picking() && !spaceHeld && event.button === 0 && event.isPrimary ? event : null;
    if (store.tool === "move" || spaceHeld || event.button !== 0 || !event.isPrimary)
      holding.set(event.pointerId, event);
    else gesture = store.tool === "swatch" ? drawSwatch(toImage(event)) : paint(toImage(event), event.shiftKey);
    update();
  };
  canvas.onpointermove = (event) => {
    if (pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) >= leastDrag)
      pressed = null;
    if (!pressed) drag(event);
    const passed = event.getCoalescedEvents?.() ?? [];
    for (const step of passed.length > 0 ? passed : [event]) gesture?.move(toImage(step));
    update({ pointer: toImage(event) });
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (pressed && event.type === "pointerup") pick(toImage(pressed));
    pressed = null;
    if (!holding.delete(event.pointerId)) finish();
    update();
  };
  canvas.onpointerleave = () => update({ pointer: null });
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onfocus = canvas.onblur = () => update();

  /** @param {WheelEvent} event */
  const wheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32);
    const doublings = -pixels / (event.ctrlKey ? wheelDoubling.pinch : wheelDoubling.plain);
    zoomTo(camera.zoom * 2 ** Math.min(Math.max(doublings, -0.5), 0.5), toImage(event));
  };
  for (const id of ["canvas", "handle"]) element(id).addEventListener("wheel", wheel, { passive: false });
  connectDivider();
}

function connectDivider() {
  const handle = element("handle");
  /** @param {number} share */
  const place = (share) => update({ divider: Math.min(Math.max(share, 0), 1) });
  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
  handle.onpointermove = (event) => {
    const box = canvas.getBoundingClientRect();
    if (handle.hasPointerCapture(event.pointerId)) place((event.clientX - box.left) / box.width);
  };
  handle.onkeydown = (event) => {
    const step = { ArrowLeft: -0.02, ArrowDown: -0.02, ArrowRight: 0.02, ArrowUp: 0.02, Home: -1, End: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    place(store.divider + step);
  };
}
