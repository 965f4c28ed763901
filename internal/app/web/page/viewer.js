// Drawing the stage: the layers, and over them the swatches, fresh strokes and the brush.

import { camera, origin, sight } from "./camera.js";
import { canvas } from "./dom.js";
import { brushSize, picking, protecting, shownView, store } from "./store.js";
import { available, preview, want } from "./tiles.js";
import { pickReach } from "./tools.js";

/** @import { Sight } from "./camera.js" */
/** @import { Doc, Layer, Stroke } from "./store.js" */
/** @typedef {[layer: Layer, opacity: number][]} Stack */

/** As in render.go. */
const markColour = "#f00";
const protectionColour = "#00c882";
const markOpacity = 0.6;
/** From this many display pixels to one of the image, pixels are drawn as squares. */
const squareZoom = 2;

const screen = contextOf(canvas);
/** Layers are combined here before they are scaled; scaling each alone would let damage show around its fill. */
const sheet = contextOf(document.createElement("canvas"));

/** @param {HTMLCanvasElement} surface */
function contextOf(surface) {
  const context = surface.getContext("2d");
  if (!context) throw new Error("this browser cannot draw");
  return context;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number} width
 * @param {number} height
 */
function blank(context, width, height) {
  if (context.canvas.width !== width || context.canvas.height !== height)
    Object.assign(context.canvas, { width, height });
  context.reset();
}

export function drawStage() {
  const doc = store.state.document;
  if (!doc) return;
  const view = shownView(doc);
  const amount = store.amount ?? doc.choices.amount;
  /** @type {Stack} */
  const marks = store.showMarks || store.tool === "eraser" ? [["marks", markOpacity]] : [];
  if (store.showMarks || protecting()) marks.push(["protection", markOpacity]);
  /** @type {Stack} */
  const before = [
    ["overview", 1],
    ["original", 1],
  ];
  /** @type {Stack} */
  const after = [...before, ["cleaned", amount], ["protected", 1], ["repair", 1], ...marks];
  /** @type {Stack} */
  const stack = view === "original" ? [...before, ...marks] : view === "texture" ? [["texture", 1]] : after;

  const seen = sight(doc);
  // A glance at the original does not stop the work on the result.
  want(
    doc,
    seen,
    (store.glancing ? after : stack).map(([layer]) => layer),
  );
  // A stroke stays until its effect shows. That of protection takes no work.
  store.strokes = store.strokes.filter(
    ({ sent, protects }) => !sent || preview.lacking > (protects && !preview.paused ? preview.slowLacking : 0),
  );

  blank(screen, Math.round(canvas.clientWidth * devicePixelRatio), Math.round(canvas.clientHeight * devicePixelRatio));
  const split = view === "compare" ? Math.round(store.divider * canvas.width) : 0;
  drawStack(doc, seen, before, 0, split);
  drawStack(doc, seen, stack, split, canvas.width);

  enterImage();
  for (const { stroke, protects } of store.strokes) drawStroke(stroke, protects ? protectionColour : markColour);
  const swatches = doc.choices.clean && store.tool === "swatch" ? doc.choices.swatches : [];
  for (const swatch of store.newSwatch ? [...swatches, store.newSwatch] : swatches)
    outline(() => screen.rect(...swatch));
  drawPointer();
}

/** Has the screen take coordinates of the image. */
function enterImage() {
  const [x, y] = origin();
  const scale = camera.zoom * devicePixelRatio;
  screen.setTransform(scale, 0, 0, scale, x * devicePixelRatio, y * devicePixelRatio);
}

/**
 * Draws layers over each other, between two columns of the canvas.
 * @param {Doc} doc
 * @param {Sight} seen
 * @param {Stack} stack
 * @param {number} from
 * @param {number} to
 */
function drawStack(doc, seen, stack, from, to) {
  const { shrink, left, top, right, bottom } = seen;
  if (from >= to || left >= right || top >= bottom) return;
  blank(sheet, right - left, bottom - top);
  sheet.imageSmoothingQuality = "high";
  const side = doc.tileSide / shrink;
  for (const [layer, opacity] of stack) {
    sheet.globalAlpha = opacity;
    for (const { bitmap, column, row, shrink: own } of available(doc, seen, layer)) {
      if (!bitmap) continue;
      const scale = own / shrink;
      sheet.drawImage(bitmap, column * side - left, row * side - top, bitmap.width * scale, bitmap.height * scale);
    }
  }
  screen.save();
  screen.beginPath();
  screen.rect(from, 0, to - from, canvas.height);
  screen.clip();
  enterImage();
  screen.imageSmoothingEnabled = camera.zoom * devicePixelRatio < squareZoom;
  screen.imageSmoothingQuality = "high";
  screen.drawImage(sheet.canvas, left * shrink, top * shrink, (right - left) * shrink, (bottom - top) * shrink);
  screen.restore();
}

/**
 * @param {Stroke} stroke
 * @param {string} colour
 */
function drawStroke({ points, radius, erase }, colour) {
  screen.save();
  screen.beginPath();
  screen.moveTo(...(points[0] ?? [0, 0]));
  for (const [x, y] of points) screen.lineTo(x + 1e-3, y); // a line of no length is not drawn
  screen.globalAlpha = markOpacity;
  screen.strokeStyle = erase ? "#fff" : colour;
  screen.lineWidth = 2 * radius;
  screen.lineCap = screen.lineJoin = "round";
  screen.stroke();
  screen.restore();
}

/** @param {() => void} trace Adds the path, which then shows on any ground. */
function outline(trace) {
  screen.beginPath();
  trace();
  screen.strokeStyle = "#000a";
  screen.lineWidth = 3.5 / camera.zoom;
  screen.stroke();
  screen.strokeStyle = "#fff";
  screen.lineWidth = 1.5 / camera.zoom;
  screen.stroke();
}

/** Shows where the tool would act: under the mouse, or for the keyboard in the middle. */
function drawPointer() {
  if (!store.pointer && !canvas.matches(":focus-visible")) return;
  const [x, y] = store.pointer ?? [camera.x, camera.y];
  /** @param {number} radius */
  const ring = (radius) => outline(() => screen.arc(x, y, radius, 0, 2 * Math.PI));
  if (store.tool !== "move" && store.tool !== "swatch") ring(brushSize() / 2);
  else if (!store.pointer && store.tool === "swatch") ring(3 / camera.zoom);
  else if (!store.pointer && picking()) ring(pickReach / camera.zoom);
}
