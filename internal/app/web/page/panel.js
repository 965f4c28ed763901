// The settings beside the image: cleaning, repair and the command.

import { edit, onState, post } from "./api.js";
import { button, element, fill, input, make, radios, select, sentence, write, writeCommand } from "./dom.js";
import { brushSize, running, store, update } from "./store.js";
import { choose } from "./tools.js";

/** @import { Doc, Overlay, Source, Swatch, Tool } from "./store.js" */

/** @type {Tool[]} */
const tools = ["swatch", "brush", "eraser", "protect", "unprotect"];

export function connectPanel() {
  input("clean").onchange = () => edit({ clean: input("clean").checked });
  select("find-kind").onchange = () => edit({ find: select("find-kind").value });
  button("relent").onclick = () => edit({ find: "" });
  const amount = input("amount");
  amount.oninput = () => update({ amount: amount.valueAsNumber / 100 });
  amount.onchange = async () => {
    const chosen = amount.valueAsNumber / 100;
    await edit({ amount: chosen });
    if (store.amount === chosen) update({ amount: null });
  };

  for (const tool of tools) button(tool).onclick = () => choose(tool);
  const find = () =>
    post("find", () => ({ shade: select("shade").value, sensitivity: input("sensitivity").valueAsNumber / 100 }));
  button("find-damage").onclick = input("sensitivity").onchange = find;
  select("shade").onchange = () => store.state.document?.search && find();
  input("sensitivity").oninput = () => update();
  onState((before, now) => {
    const search = now.document?.search;
    if (JSON.stringify(search) === JSON.stringify(before.document?.search)) return;
    input("sensitivity").valueAsNumber = 100 * (search?.sensitivity ?? 0.5);
    if (search) select("shade").value = search.shade;
  });
  button("mark-missing").onclick = () => edit({ markMissing: true });
  input("keep-margin").onchange = () => edit({ keepMargin: input("keep-margin").checked });
  button("clear-marks").onclick = () => edit({ clearMarks: true });
  input("take-doubtful").onchange = () => edit({ takeDoubtful: input("take-doubtful").checked });
  button("clear-protection").onclick = () => edit({ clearProtection: true });
  input("size").oninput = () => update({ size: input("size").valueAsNumber });
  input("show-marks").onchange = () => update({ showMarks: input("show-marks").checked });
  for (const radio of radios("fills")) radio.onchange = () => edit({ textured: radio.value === "textured" });

  button("copy").onclick = async () => {
    await navigator.clipboard.writeText(store.state.document?.command ?? "");
    write("copy", "Copied");
    setTimeout(() => write("copy", "Copy"), 1500);
  };
}

export function showPanel() {
  const doc = store.state.document;
  if (!doc) return;
  fill("warnings", [...(doc.warnings ?? []), ...(doc.analysis?.warnings ?? [])], (text) =>
    make("li", {}, sentence(text)),
  );
  for (const tool of tools) button(tool).ariaPressed = String(store.tool === tool);
  showCleaning(doc);
  showRepair(doc);
  showCommand(doc);
  if (store.waiting === 0) showChoices(doc);
}

/**
 * Sets the controls that the user may have just moved; doing so with an edit on its way would move them back.
 * @param {Doc} doc
 */
function showChoices({ choices, tally }) {
  input("clean").checked = choices.clean;
  input("keep-margin").checked = choices.keepMargin;
  input("take-doubtful").checked = Boolean(tally?.takesDoubtful);
  const kind = choices.find.includes(",") ? "several" : choices.find;
  if (select("find-kind").value !== kind) select("find-kind").value = kind;
  if (store.amount === null) input("amount").valueAsNumber = 100 * choices.amount;
  for (const radio of radios("fills")) radio.checked = (radio.value === "textured") === choices.textured;
  element("found")
    .querySelectorAll("input")
    .forEach((box, i) => {
      box.checked = box.type === "radio" ? i === choices.layer : !choices.keep.includes(i);
    });
}

/** @param {Doc} doc */
function showCleaning(doc) {
  const { model } = store.state;
  const { choices, analysis } = doc;
  write("clean-name", model ? "Separate" : "Clean");
  write("verdict", verdict(doc));
  element("verdict").classList.toggle("failed", Boolean(analysis?.failure));
  element("cleaning").hidden = !choices.clean;
  element("pointing").hidden = model;
  element("amount-row").hidden = model;
  select("find-kind").disabled = choices.swatches.length > 0;
  input("amount").disabled = !doc.keys.cleaned;
  write("amount-text", `${Math.round(100 * (store.amount ?? choices.amount))}%`);

  if (model) fill("found", analysis?.sources ?? [], sourceRow);
  else if (choices.swatches.length > 0) fill("found", choices.swatches, swatchRow);
  else fill("found", analysis?.overlays ?? [], overlayRow);
  fill("possible", analysis?.possible ?? [], suspectRow);
  element("insisting").hidden = !choices.find || choices.swatches.length > 0;
  write("insisted", `Taken as present: ${choices.find.replaceAll(",", ", ")}.`);
}

/** @param {Doc} doc */
function verdict({ choices, analysis }) {
  const { model } = store.state;
  const swatches = choices.swatches.length;
  if (!choices.clean) return model ? "Off. The image stays whole." : "Off. Overlays stay in the picture.";
  if (!analysis) return model ? "Finding the sources…" : swatches ? "Learning the texture…" : "Looking for overlays…";
  if (analysis.failure) return sentence(analysis.failure);
  if (analysis.sources) return `Found ${counted(analysis.sources.length, "source")}. Choose the layer to see.`;
  if (swatches) return `Taking off the texture of ${counted(swatches, "swatch", "swatches")}.`;
  if (analysis.overlays) return `Found ${counted(analysis.overlays.length, "overlay")}.`;
  if (analysis.possible) return "Nothing is sure enough to take off unasked.";
  return "No overlay found. If you see one, say what it is, or draw a swatch on it.";
}

/**
 * @param {number} n
 * @param {string} one
 */
function counted(n, one, many = `${one}s`) {
  return `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
}

/**
 * A probability is never shown as a certainty.
 * @param {number} confidence
 */
function likelihood(confidence) {
  const percent = Math.round(100 * confidence);
  return `${percent > 99 ? "over 99" : percent < 1 ? "under 1" : percent}% likely`;
}

/** @param {string} text */
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Overlay} suspect */
function suspectRow({ words, kind, confidence, liftable }) {
  const way = liftable ? "" : "; a swatch can lift it";
  const text = make("span", {}, `Possibly ${words}`, make("small", {}, `${capital(likelihood(confidence))}${way}`));
  const lift = make("button", { ariaLabel: `Lift ${words}`, hidden: !liftable }, "Lift");
  lift.onclick = () => edit({ lift: kind });
  return make("li", { className: "spread" }, text, lift);
}

/**
 * @param {Overlay} overlay
 * @param {number} i
 */
function overlayRow({ words, confidence }, i) {
  const box = make("input", { type: "checkbox", className: "switch", role: "switch", title: "Take it off" });
  box.onchange = () => {
    const kept = box.checked ? [] : [i];
    void edit(({ keep }) => ({ keep: [...keep.filter((k) => k !== i), ...kept] }));
  };
  const text = make("span", {}, capital(words), make("small", {}, capital(likelihood(confidence))));
  return make("li", {}, make("label", { className: "spread" }, text, box));
}

/** @param {Swatch} swatch */
function swatchRow(swatch) {
  const [x, y, width, height] = swatch;
  const text = `${width} × ${height} at ${x}, ${y}`;
  const remove = make("button", { className: "link", ariaLabel: `Remove the swatch ${text}` }, "Remove");
  remove.onclick = () => edit(({ swatches }) => ({ swatches: swatches.filter((s) => String(s) !== String(swatch)) }));
  return make("li", { className: "spread" }, text, remove);
}

/**
 * @param {Source} source
 * @param {number} i
 */
function sourceRow({ name, gain, coverage }, i) {
  const where = coverage < 1 ? `, in ${Math.floor(100 * coverage)}% of the image` : "";
  const radio = make("input", { type: "radio", name: "layer", onchange: () => edit({ layer: i }) });
  const text = make("span", {}, make("bdi", {}, name), make("small", {}, `Gain ${gain.toPrecision(2)}${where}`));
  return make("li", {}, make("label", { className: "check" }, radio, text));
}

/** @param {Doc} doc */
function showRepair(doc) {
  button("find-damage").disabled = running("analysing") || running("finding");
  element("sensitivity-row").hidden = !doc.search;
  write("sensitivity-text", `${input("sensitivity").value}%`);
  element("voids").hidden = doc.missing === 0;
  write("mark-missing", `Fill ${counted(doc.missing, "missing pixel")}`);
  input("size").valueAsNumber = store.size;
  input("size").ariaValueText = counted(brushSize(), "pixel");
  write("size-text", `${brushSize()} px`);
  input("show-marks").checked = store.showMarks;
  button("clear-marks").disabled = !doc.keys.marks;
  button("clear-protection").hidden = !doc.keys.protection;
  showTally(doc);
}

/** @param {Doc} doc */
function showTally({ tally }) {
  element("tally").hidden = !tally;
  if (!tally) return;
  const { filled, lifted, left, lapsed, doubtful } = tally;
  fill(
    "legend",
    Object.entries({ filled, lifted, left }).filter(([, n]) => n > 0),
    ([fate, n]) => make("li", { className: fate }, `${n.toLocaleString("en")} ${fate}`),
  );
  const advice = `The picture or its protection has changed. Find damage again for ${counted(lapsed, "translucent mark")}.`;
  write("lapsed", lapsed > 0 ? advice : "");
  element("doubtful-row").hidden = doubtful === 0 && !tally.takesDoubtful;
  write("doubtful-text", `Repair ${counted(doubtful, "doubtful mark")} too`);
}

/** @param {Doc} doc */
function showCommand(doc) {
  const ready = Boolean(doc.command) && !running("analysing");
  element("command").hidden = button("copy").hidden = !ready;
  writeCommand("command", doc.command);
  let note = "Once there is something to save, the command that does the same appears here.";
  if (ready) note = `Gives the same bytes as Save${doc.masks ? `, which also offers ${doc.masks.join(" and ")}` : ""}.`;
  write("command-note", note);
}
