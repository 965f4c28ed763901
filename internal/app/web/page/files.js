// Getting an image in, and the result out.

import { onState, post, upload } from "./api.js";
import { button, dialog, element, fill, input, make, select, sentence, size, write, writeCommand } from "./dom.js";
import { running, store, update } from "./store.js";

/** @import { Saved, State } from "./store.js" */

/** Set from a click on Save until its result is fetched. It outlasts a reload, as the work does. */
const awaited = "saving";

export function connectFiles() {
  const chooser = input("chooser");
  button("open").onclick = button("choose").onclick = () => chooser.click();
  chooser.onchange = () => {
    void open([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  button("sample").onclick = () => post("sample");
  select("scans").onchange = turn;
  button("undo").onclick = () => post("undo");
  button("redo").onclick = () => post("redo");
  button("save").onclick = save;
  onState((_, now) => deliver(now));

  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", event.dataTransfer?.types.includes("Files"));
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    void open([...(event.dataTransfer?.files ?? [])]);
  });
  addEventListener("paste", (event) => open([...(event.clipboardData?.files ?? [])]));
  addEventListener("beforeunload", (event) => {
    if (store.state.document?.unsaved || store.waiting > 0 || running("saving")) event.preventDefault();
  });
}

export function showFiles() {
  const { document: doc, maxUpload, version } = store.state;
  element("welcome").hidden = Boolean(doc) || version < 0;
  button("sample").hidden = store.state.model;
  button("sample").disabled = store.waiting > 0;
  write("sample", store.waiting > 0 ? "Drawing it…" : "Try a sample");
  write("limit", size(maxUpload));
  if (!doc) return;
  document.title = `${doc.unsaved ? "• " : ""}${doc.name} – chilasso`;
  write("name", doc.name);
  write("facts", doc.facts);
  select("scans").hidden = !doc.scans;
  fill("scans", doc.scans ?? [], (name) => make("option", {}, `Page ${name}`));
  if (store.waiting === 0) select("scans").selectedIndex = doc.scan;
  button("undo").disabled = !doc.canUndo;
  button("redo").disabled = !doc.canRedo;
  button("save").disabled = !doc.command || running("analysing") || running("saving");
}

async function turn() {
  const index = select("scans").selectedIndex;
  const doc = store.state.document;
  if (!doc?.unsaved || (await mayDiscard(doc.name))) await post(`turn/${index}`);
  update();
}

/** @param {File[]} files */
async function open([file, ...more]) {
  if (!file) return;
  const { document: doc, maxUpload } = store.state;
  if (more.length > 0) {
    update({
      problem: "The page takes one image at a time. For many, settle one here and give its command their folder.",
    });
  } else if (file.size > maxUpload) {
    const way = "give it to chilasso open on the command line";
    update({ problem: `${file.name} is over the limit of ${size(maxUpload)} for a dropped file; ${way}` });
  } else if (!doc?.unsaved || (await mayDiscard(doc.name))) {
    upload(file);
  }
}

/**
 * @param {string} name
 * @returns {Promise<boolean>}
 */
function mayDiscard(name) {
  const question = dialog("confirm");
  write("confirm-name", name);
  question.returnValue = "";
  question.showModal();
  return new Promise((answer) => {
    question.onclose = () => answer(question.returnValue === "discard");
  });
}

async function save() {
  const earlier = String(store.state.document?.saved?.id);
  if (!(await post("save"))) return;
  sessionStorage.setItem(awaited, earlier);
  deliver(store.state);
}

/**
 * Downloads the result that this tab asked for, once it is ready.
 * @param {State} state
 */
function deliver(state) {
  const earlier = sessionStorage.getItem(awaited);
  if (earlier === null || running("saving")) return;
  sessionStorage.removeItem(awaited);
  const saved = state.document?.saved;
  if (!saved || String(saved.id) === earlier) return; // it failed or was cancelled
  link(saved, 0).click();
  write("saved-name", saved.files[0]?.name ?? "");
  fill(
    "saved-files",
    saved.files.map((file) => ({ ...file, id: saved.id })),
    (file, i) => {
      const text = make(
        "span",
        {},
        file.name,
        ...[`${file.role}, ${size(file.size)}`, ...(file.notes ?? []).map(sentence)].map((line) =>
          make("small", {}, line),
        ),
      );
      return make("li", { className: "spread" }, text, link(saved, i));
    },
  );
  fill("saved-warnings", saved.warnings ?? [], (text) => make("li", {}, sentence(text)));
  writeCommand("saved-command", saved.command);
  dialog("saved").showModal();
  button("saved-done").focus();
}

/**
 * @param {Saved} saved
 * @param {number} i
 */
function link(saved, i) {
  const name = saved.files[i]?.name ?? "";
  const properties = {
    className: "button",
    href: `saved/${saved.id}/${i}`,
    download: name,
    ariaLabel: `Download ${name}`,
  };
  return make("a", properties, i === 0 ? "Download again" : "Download");
}
