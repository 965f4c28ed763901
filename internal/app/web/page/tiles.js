// Fetching the tiles in sight, from the middle outward. A request that is no longer
// wanted is dropped, which stops the server's work on it.

import { camera } from "./camera.js";
import { store, update } from "./store.js";

/** @import { Sight } from "./camera.js" */
/** @import { Doc, Layer } from "./store.js" */
/** @typedef {{layer: Layer, column: number, row: number, key: string, family: string, shrink: number}} Tile */

/** The pixels that are held. More spares asking again after a move. */
const mostPixels = 64e6;
/** The longest side of the overview, which shows the whole original until finer tiles arrive. */
const overviewSide = 2048;
/** Milliseconds until a tile that the server called stale is asked for again. */
const retryDelay = 200;

/**
 * The requests that may be under way, by lane. Each slow one takes all processors,
 * and a browser keeps six connections, of which events and edits need two.
 */
const lanes = { quick: 2, cleaning: 1, filling: 1 };
/** @type {Record<Layer, keyof typeof lanes>} */
const laneOf = {
  overview: "quick",
  original: "quick",
  marks: "quick",
  protection: "quick",
  protected: "quick",
  cleaned: "cleaning",
  texture: "cleaning",
  repair: "filling",
};

/** @type {Map<string, Tile & {bitmap: ImageBitmap | null}>} The latest tile of each place, oldest first. */
const held = new Map();
/** @type {Map<string, {layer: Layer, controller: AbortController}>} By address. */
const requests = new Map();

/** How many of the tiles in sight have not arrived, and how many there are of those that take work. */
export const preview = { lacking: 0, slowLacking: 0, slow: 0, paused: false };
let lastWanted = "";
/** Repeats the last wish, so that the next request need not wait for a frame. */
let again = () => {};

/** @param {Tile} tile */
const place = (tile) => `${tile.layer}/${tile.column}/${tile.row}`;
/** @param {Tile} tile */
const address = (tile) => `tile/${tile.layer}/${tile.key}/${tile.shrink}/${tile.column}/${tile.row}`;
/** @param {Tile} tile */
const isSlow = (tile) => laneOf[tile.layer] !== "quick";

/**
 * What no stroke changes of a layer's content.
 * @param {Doc} doc
 * @param {Layer} layer
 */
function familyOf({ id, choices }, layer) {
  const cleaning = laneOf[layer] === "cleaning" ? [choices.find, choices.swatches, choices.keep, choices.layer] : [];
  return JSON.stringify([id, ...cleaning]);
}

/**
 * @param {Doc} doc
 * @param {Sight} sight
 * @param {Layer} layer
 * @returns {Tile[]}
 */
function tilesOf(doc, { shrink, left, top, right, bottom }, layer) {
  const key = doc.keys[layer];
  const family = familyOf(doc, layer);
  const power = Math.max(Math.ceil(Math.log2(Math.max(doc.width, doc.height) / overviewSide)), 0);
  const coarse = Math.min(2 ** power, doc.tileSide);
  if (layer === "overview") return [{ layer, column: 0, row: 0, key, family, shrink: coarse }];
  if (!key || (layer === "original" && shrink >= coarse)) return [];

  let marked;
  if (layer === "marks" || (layer === "repair" && doc.missing === 0)) marked = new Set(doc.marked?.map(String));
  if (layer === "protection" || layer === "protected") marked = new Set(doc.protected?.map(String));
  const side = doc.tileSide / shrink;
  const tiles = [];
  for (let row = Math.floor(top / side); row * side < bottom; row++) {
    for (let column = Math.floor(left / side); column * side < right; column++) {
      if (marked?.has(`${column},${row}`) ?? true) tiles.push({ layer, column, row, key, family, shrink });
    }
  }
  return tiles;
}

/**
 * The best there is of a layer. Tiles stay until the next of their family arrive, so that a stroke makes nothing blink.
 * @param {Doc} doc
 * @param {Sight} sight
 * @param {Layer} layer
 */
export function available(doc, sight, layer) {
  return tilesOf(doc, sight, layer).flatMap((tile) => {
    const found = held.get(place(tile));
    return found && (found.key === tile.key || found.family === tile.family) ? [found] : [];
  });
}

/**
 * Asks for the tiles of these layers that are in sight, and for no others.
 * @param {Doc} doc
 * @param {Sight} sight
 * @param {Layer[]} layers
 */
export function want(doc, sight, layers) {
  again = () => {
    if (doc === store.state.document) want(doc, sight, layers);
  };
  /** @param {Tile} tile */
  const distance = ({ column, row }) =>
    Math.hypot((column + 0.5) * doc.tileSide - camera.x, (row + 0.5) * doc.tileSide - camera.y);
  const wanted = layers.flatMap((layer) => tilesOf(doc, sight, layer));
  const lacking = wanted
    .filter((tile) => held.get(place(tile))?.key !== tile.key || held.get(place(tile))?.shrink !== tile.shrink)
    .sort((a, b) => distance(a) - distance(b));

  const all = wanted.map(address).join();
  preview.paused &&= all === lastWanted;
  lastWanted = all;
  const due = new Map(lacking.filter((tile) => !preview.paused || !isSlow(tile)).map((tile) => [address(tile), tile]));
  Object.assign(preview, {
    lacking: due.size,
    slowLacking: lacking.filter(isSlow).length,
    slow: wanted.filter(isSlow).length,
  });

  for (const [url, { controller }] of requests) {
    if (!due.has(url)) {
      controller.abort();
      requests.delete(url);
    }
  }
  for (const [url, tile] of due) {
    const lane = laneOf[tile.layer];
    const taken = [...requests.values()].filter(({ layer }) => laneOf[layer] === lane).length;
    if (!requests.has(url) && taken < lanes[lane]) void load(tile, sight);
  }
  trim(doc, new Set(wanted.map(place)));
}

/**
 * @param {Tile} tile
 * @param {Sight} sight Lets the server clean the tile's neighbours along with it.
 */
async function load(tile, { shrink, left, top, right, bottom }) {
  const url = address(tile);
  const controller = new AbortController();
  requests.set(url, { layer: tile.layer, controller });
  try {
    const sight = [left, top, right, bottom].map((edge) => edge * shrink);
    const response = await fetch(`${url}?sight=${sight}`, { signal: controller.signal });
    if (response.status === 409) throw new Error("stale");
    if (!response.ok) update({ problem: (await response.text()).trim() });
    const bitmap = response.status === 200 ? await createImageBitmap(await response.blob()) : null;
    controller.signal.throwIfAborted();
    drop(place(tile));
    held.set(place(tile), { ...tile, bitmap });
  } catch {
    await new Promise((resume) => setTimeout(resume, retryDelay));
  }
  if (controller.signal.aborted) return;
  requests.delete(url);
  again();
  update();
}

/** @param {string} name */
function drop(name) {
  held.get(name)?.bitmap?.close();
  held.delete(name);
}

/**
 * Forgets the tiles of layers that are gone, and the oldest out of sight when there are too many.
 * @param {Doc} doc
 * @param {Set<string>} inSight
 */
function trim(doc, inSight) {
  let pixels = 0;
  for (const [name, tile] of [...held].reverse()) {
    pixels += tile.bitmap ? tile.bitmap.width * tile.bitmap.height : 0;
    const stale = tile.key !== doc.keys[tile.layer];
    if (!inSight.has(name) && (stale || pixels > mostPixels)) drop(name);
  }
}
