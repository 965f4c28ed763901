// The page's start. Each module connects its controls to the store, and shows its part of it.

import { connect, onState } from "./api.js";
import { connectBar, showBar } from "./bar.js";
import { camera, fit, frame } from "./camera.js";
import { canvas } from "./dom.js";
import { connectFiles, showFiles } from "./files.js";
import { connectKeys } from "./keys.js";
import { connectPanel, showPanel } from "./panel.js";
import { onUpdate, update } from "./store.js";
import { connectTools, showCursor } from "./tools.js";
import { drawStage } from "./viewer.js";

onState((before, now) => {
  const doc = now.document;
  if (doc && doc.id !== before.document?.id) {
    document.body.classList.add("has-image");
    update({ tool: "move", view: "compare", divider: 0.5, showMarks: false, amount: null, strokes: [] });
    frame(doc);
  } else if (doc?.keys.marks !== before.document?.keys.marks && before.tasks.some(({ kind }) => kind === "finding")) {
    update({ view: "result", showMarks: true }); // what was found is there to be checked
  }
});
new ResizeObserver(() => (camera.fitted ? fit() : update())).observe(canvas);

for (const show of [drawStage, showCursor, showFiles, showPanel, showBar]) onUpdate(show);
for (const start of [connectTools, connectBar, connectPanel, connectFiles, connectKeys, connect]) start();
