// Finding and making elements. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

/** @param {string} id */
export const element = (id) => byId(id, HTMLElement);
/** @param {string} id */
export const button = (id) => byId(id, HTMLButtonElement);
/** @param {string} id */
export const input = (id) => byId(id, HTMLInputElement);
/** @param {string} id */
export const select = (id) => byId(id, HTMLSelectElement);
/** @param {string} id */
export const dialog = (id) => byId(id, HTMLDialogElement);
/** @param {string} id */
export const radios = (id) => [...element(id).querySelectorAll("input")];

export const canvas = byId("canvas", HTMLCanvasElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {Map<string, string>} */
const contents = new Map();

/**
 * Rebuilds an element's children if their data has changed. Otherwise they keep the focus and the selection.
 * @template T
 * @param {string} id
 * @param {T[]} items
 * @param {(item: T, index: number) => Node | string} build
 */
export function fill(id, items, build) {
  const content = JSON.stringify(items);
  if (contents.get(id) === content) return;
  contents.set(id, content);
  element(id).replaceChildren(...items.map(build));
}

/**
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/**
 * Shows command lines so that they wrap between words, but not between a flag and its value.
 * @param {string} id
 * @param {string} text
 */
export function writeCommand(id, text) {
  fill(id, text.split(/(?<=\n)/), (line) => {
    const parts = line.split(/(-\S+ [^-\s]\S*|\S+)/);
    return make("code", {}, ...parts.map((part, i) => (i % 2 ? make("span", {}, part) : part)));
  });
}

/**
 * Makes a sentence of a message from the program, unless it starts with the name of a file.
 * @param {string} text
 */
export function sentence(text) {
  const started =
    /^[a-z]+ /.test(text) && !/^[^:]*\.\w+[: ]/.test(text) ? text.charAt(0).toUpperCase() + text.slice(1) : text;
  return started.endsWith(".") ? started : `${started}.`;
}

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 3);
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${["bytes", "KiB", "MiB", "GiB"][power]}`;
}
