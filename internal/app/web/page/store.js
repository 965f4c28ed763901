// What the page knows: the server's state (state.go), and how the user is looking at it.

/**
 * @typedef {[x: number, y: number]} Point
 * @typedef {[x: number, y: number, width: number, height: number]} Swatch
 * @typedef {{points: Point[], radius: number, erase: boolean}} Stroke
 * @typedef {"overview" | "original" | "cleaned" | "texture" | "protected" | "repair" | "marks" | "protection"} Layer
 * @typedef {"move" | "swatch" | "brush" | "eraser" | "protect" | "unprotect"} Tool
 * @typedef {{name: string, gain: number, coverage: number}} Source
 * @typedef {{words: string, kind: string, confidence: number, liftable: boolean}} Overlay
 * @typedef {{filled: number, lifted: number, left: number, lapsed: number, doubtful: number, takesDoubtful: boolean}} Tally
 * @typedef {{name: string, role: string, size: number, notes: string[] | null}} SavedFile
 * @typedef {{id: number, files: SavedFile[], command: string, warnings: string[] | null}} Saved
 * @typedef {{kind: string, label: string, done: number}} Task
 */

/**
 * @typedef {object} Analysis
 * @property {Overlay[] | null} overlays
 * @property {Overlay[] | null} possible
 * @property {Source[] | null} sources
 * @property {string[] | null} warnings
 * @property {string} failure
 */

/**
 * @typedef {object} Choices
 * @property {boolean} clean
 * @property {string} find
 * @property {Swatch[]} swatches
 * @property {number[]} keep
 * @property {number} amount
 * @property {number} layer
 * @property {boolean} textured
 * @property {boolean} keepMargin
 */

/**
 * @typedef {object} Doc
 * @property {number} id
 * @property {string} name
 * @property {string} facts
 * @property {number} width
 * @property {number} height
 * @property {number} tileSide
 * @property {number} missing
 * @property {string[] | null} warnings
 * @property {string[] | null} scans
 * @property {number} scan
 * @property {Choices} choices
 * @property {Analysis | null} analysis
 * @property {Record<Layer, string>} keys
 * @property {[column: number, row: number][] | null} marked
 * @property {[column: number, row: number][] | null} protected
 * @property {Tally | null} tally
 * @property {{shade: string, sensitivity: number} | null} search
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {boolean} unsaved
 * @property {string} command
 * @property {string[] | null} masks
 * @property {Saved | null} saved
 */

/**
 * @typedef {object} State
 * @property {number} version
 * @property {number} maxUpload
 * @property {boolean} model
 * @property {Task[]} tasks
 * @property {{id: number, text: string}} problem
 * @property {Doc | null} document
 */

/** The diameters that the brush can have, in pixels of the image. */
export const brushSizes = [1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 26, 32, 44, 60, 80, 120, 180, 260];

export const store = {
  /** @type {State} */
  state: { version: -1, maxUpload: 0, model: false, tasks: [], problem: { id: 0, text: "" }, document: null },
  problem: "",
  /** Requests that have not been answered. */
  waiting: 0,
  /** @type {Task | null} */
  upload: null,

  view: "compare",
  glancing: false,
  showMarks: false,
  /** The divider's place, as a share of the stage's width. */
  divider: 0.5,
  /** @type {number | null} The amount, while the slider is ahead of the server. */
  amount: null,

  /** @type {Tool} */
  tool: "move",
  /** An index into brushSizes. */
  size: 7,
  /** @type {Point | null} In the image. */
  pointer: null,
  /** @type {{stroke: Stroke, protects: boolean, sent: boolean}[]} Strokes whose effect is not on the screen yet. */
  strokes: [],
  /** @type {Swatch | null} */
  newSwatch: null,
};

/** @type {(() => void)[]} */
const painters = [];
let scheduled = false;

/** @param {() => void} paint Called before the next frame after any update. */
export function onUpdate(paint) {
  painters.push(paint);
}

/** @param {Partial<typeof store>} [changes] */
export function update(changes) {
  Object.assign(store, changes);
  if (scheduled) return;
  scheduled = true;
  document.body.ariaBusy = "true";
  requestAnimationFrame(() => {
    scheduled = false;
    for (const paint of painters) paint();
  });
}

export const brushSize = () => brushSizes[store.size] ?? 1;

export const protecting = () => store.tool === "protect" || store.tool === "unprotect";

/** Whether a click accepts or rejects a found mark. */
export const picking = () =>
  store.tool === "move" && store.showMarks && store.view !== "texture" && Boolean(store.state.document?.tally);

/** @param {string} kind */
export const running = (kind) => store.state.tasks.some((task) => task.kind === kind);

/**
 * The view on the screen: the chosen one, if it has anything to show.
 * @param {Doc} doc
 */
export function shownView(doc) {
  if (store.glancing) return "original";
  if (store.view === "texture" && !doc.keys.cleaned) return "result";
  if (store.view === "compare" && !doc.keys.cleaned && !doc.keys.repair) return "result";
  return store.view;
}
