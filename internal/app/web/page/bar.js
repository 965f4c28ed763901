// What surrounds the image: the views, the zoom, the divider, hints, progress and problems.

import { cancelUpload, post } from "./api.js";
import { camera, fit, stepZoom, zoomTo } from "./camera.js";
import { button, element, fill, make, radios, sentence, write } from "./dom.js";
import { picking, running, shownView, store, update } from "./store.js";
import { preview } from "./tiles.js";

/** @import { Doc, Task } from "./store.js" */

const hints = {
  move: "",
  swatch: "Drag a box over a plain region that shows only the texture.",
  brush: "Paint over the damage. Hold Space to move the image.",
  eraser: "Erase the marks that are not damage.",
  protect: "Paint over what must stay exactly as it is.",
  unprotect: "Erase the protection.",
};

export function connectBar() {
  for (const radio of radios("views")) radio.onclick = () => update({ view: radio.value });
  button("zoom-in").onclick = () => stepZoom(1);
  button("zoom-out").onclick = () => stepZoom(-1);
  button("fit").onclick = fit;
  button("actual").onclick = () => zoomTo(1);
  button("dismiss").onclick = () => update({ problem: "" });
}

export function showBar() {
  const doc = store.state.document;
  if (doc) showView(doc);
  const tasks = [...(store.upload ? [store.upload] : []), ...store.state.tasks];
  if (preview.slowLacking > 0 && !preview.paused && !running("refining")) {
    tasks.push({ kind: "preview", label: "Previewing", done: 1 - preview.slowLacking / preview.slow });
  }
  showTasks(tasks);
  element("problem").hidden = !store.problem;
  write("problem-text", store.problem && sentence(store.problem));
  document.body.ariaBusy = String(store.state.version < 0 || tasks.length + store.waiting + preview.lacking > 0);
}

/** @param {Doc} doc */
function showView(doc) {
  const view = shownView(doc);
  for (const radio of radios("views")) {
    radio.checked = radio.value === view;
    radio.disabled =
      !doc.keys.cleaned && (radio.value === "texture" || (radio.value === "compare" && !doc.keys.repair));
  }
  write("texture-name", store.state.model ? "Rest" : "Texture");
  element("divider").hidden = view !== "compare";
  element("divider").style.left = `${100 * store.divider}%`;
  element("handle").ariaValueNow = String(Math.round(100 * store.divider));

  write("zoom", `${Number((100 * camera.zoom).toFixed(camera.zoom < 0.1 ? 1 : 0))}%`);
  const [x = -1, y = -1] = store.pointer?.map(Math.floor) ?? [];
  write("position", x >= 0 && y >= 0 && x < doc.width && y < doc.height ? `${x}, ${y}` : "");

  let hint = picking() ? "Click a yellow mark to repair it, or any other to leave it." : hints[store.tool];
  if (preview.paused) hint = "The preview is unfinished. It goes on when you move or change something.";
  else if (view === "texture") hint ||= "What is taken off, with its contrast raised.";
  element("hint").hidden = !hint;
  write("hint", hint);
}

/** @param {Task[]} tasks */
function showTasks(tasks) {
  fill(
    "tasks",
    tasks.map(({ kind, label }) => ({ kind, label })),
    ({ kind, label }) =>
      make(
        "div",
        { className: "card" },
        label,
        make("progress", { ariaLabel: label }),
        make("button", { className: "quiet", onclick: () => cancel(kind) }, "Cancel"),
      ),
  );
  element("tasks")
    .querySelectorAll("progress")
    .forEach((bar, i) => {
      const done = tasks[i]?.done;
      if (done) bar.value = done;
      else bar.removeAttribute("value");
    });
}

/** @param {string} kind */
function cancel(kind) {
  if (kind === "upload") cancelUpload();
  else if (kind === "preview") preview.paused = true;
  else void post(`cancel/${kind}`);
  update();
}
