// Talking to the server. Addresses are relative, so each carries the token of the page's own.

import { store, update } from "./store.js";

/** @import { Choices, Point, State, Stroke } from "./store.js" */

const lost = "chilasso has stopped. Run chilasso open again to go on.";

/** @type {((before: State, now: State) => void)[]} */
const watchers = [];

/** @param {(before: State, now: State) => void} watch Called at once for each new state, even in a hidden tab. */
export function onState(watch) {
  watchers.push(watch);
}

/** @param {State} state */
function receive(state) {
  const before = store.state;
  if (state.version <= before.version) return;
  update({ state });
  if (before.version >= 0 && state.problem.id !== before.problem.id) update({ problem: state.problem.text });
  for (const watch of watchers) watch(before, state);
}

/** @param {State | null} news A state, or null when the server is gone. */
function hear(news) {
  if (!news) return update({ problem: lost });
  if (store.problem === lost) update({ problem: "" });
  receive(news);
}

/**
 * Follows the server's states. A browser opens only six connections to a host, so one tab holds the stream for all of
 * them. It is the one that was looked at last, since others may be put to sleep.
 */
export function connect() {
  const name = location.pathname;
  const tabs = new BroadcastChannel(name);
  tabs.onmessage = (event) => hear(event.data);
  /** @param {State | null} news */
  const share = (news) => {
    tabs.postMessage(news);
    hear(news);
  };
  /** @type {EventSource | undefined} */
  let events;
  let turn = new AbortController();
  const listen = () => {
    events?.close();
    events = new EventSource("events");
    events.onmessage = (event) => share(JSON.parse(event.data));
    events.onerror = () => share(null);
    return new Promise(() => {}); // the lock is held until the tab is closed, or another takes it
  };
  /** @param {boolean} now Whether to take the stream from the tab that has it, or to wait until that is closed. */
  const lead = (now) => {
    turn.abort();
    turn = new AbortController();
    const { signal } = turn;
    navigator.locks.request(name, now ? { steal: true } : { signal }, listen).catch(() => {
      if (signal.aborted) return;
      events?.close();
      lead(false);
    });
  };
  lead(true);
  document.addEventListener("visibilitychange", () => document.hidden || lead(true));
}

let queue = Promise.resolve(true);

/**
 * Posts a request after those before it, and shows its error, if any.
 * @param {string} path
 * @param {() => object} [body] Called when the request's turn comes.
 * @returns {Promise<boolean>} Whether it succeeded.
 */
export function post(path, body) {
  update({ waiting: store.waiting + 1, problem: "" });
  queue = queue.then(async () => {
    try {
      const response = await fetch(path, { method: "POST", body: JSON.stringify(body?.()) });
      if (response.ok) receive(await response.json());
      else update({ problem: (await response.text()).trim() });
      return response.ok;
    } catch {
      update({ problem: lost });
      return false;
    } finally {
      update({ waiting: store.waiting - 1 });
    }
  });
  return queue;
}

/**
 * @typedef {object} Actions As change in edits.go.
 * @property {string} lift
 * @property {Stroke} stroke
 * @property {{at: Point, reach: number}} pick
 * @property {boolean} takeDoubtful
 * @property {boolean} markMissing
 * @property {boolean} clearMarks
 * @property {Stroke} protect
 * @property {boolean} clearProtection
 */
/** @typedef {Partial<Choices & Actions>} Change */

/**
 * Makes one step of the history.
 * @param {Change | ((choices: Choices) => Change)} change A function sees the effect of all earlier edits.
 */
export function edit(change) {
  const doc = store.state.document;
  if (!doc) return Promise.resolve(false);
  return post("edit", () => ({
    document: doc.id,
    ...(typeof change === "function" ? change((store.state.document ?? doc).choices) : change),
  }));
}

/** @type {XMLHttpRequest | undefined} */
let sending;

/**
 * Opens a file in place of the present one. Unlike fetch, XMLHttpRequest tells how far it has got.
 * @param {File} file
 */
export function upload(file) {
  cancelUpload();
  const request = new XMLHttpRequest();
  /** @param {number} done */
  const progress = (done) => update({ upload: { kind: "upload", label: `Opening ${file.name}`, done } });
  request.upload.onprogress = (event) => progress(event.loaded < event.total ? event.loaded / event.total : 0);
  request.onload = () => {
    if (request.status === 200) receive(JSON.parse(request.responseText));
    else update({ problem: request.responseText.trim() });
  };
  request.onerror = () =>
    update({ problem: `${file.name} could not be read. Drop a single image file, and see that chilasso is running.` });
  request.onloadend = () => update({ upload: null });
  request.open("POST", `upload?name=${encodeURIComponent(file.name)}`);
  request.send(file);
  sending = request;
  progress(0);
  update({ problem: "" });
}

export function cancelUpload() {
  sending?.abort();
}
