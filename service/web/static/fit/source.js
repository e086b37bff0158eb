// The four ways in: a dropped file, a chosen one, pasted text, or an example.

import { call } from "../api.js";
import { byId, fill, onSubmit, option } from "../dom.js";
import { Task } from "../task.js";

async function listExamples(signal) {
  const { datasets } = await call("datasets", { query: { limit: 1 }, signal });
  const examples = datasets.filter(({ created_at }) => created_at === null);
  fill(byId("example"), examples.map(({ id, title }) => option(id, title)));
  byId("example").value = "ball_bearings";
}

/** `use` gets `{file}`, `{text}` or `{example}`. */
export function offerSources(use) {
  const picker = byId("file");
  byId("choose").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    if (picker.files.length) use({ file: picker.files[0] });
    picker.value = ""; // so that the same file can be chosen again once it has been mended
  });
  onSubmit(byId("paste-form"), () => use({ text: byId("pasted").value }));
  onSubmit(byId("example-form"), () => use({ example: byId("example").value }));

  // The whole page takes a drop: a near miss would otherwise leave the page for the file.
  const highlight = (on) => document.body.classList.toggle("dragging", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    highlight(false);
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    location.hash = "fit";
    use({ file });
  });

  // Cells pasted outside any field are data too.
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (byId("fit-view").hidden || event.target.closest?.("input, textarea") || !text.trim()) return;
    byId("pasted").value = text;
    use({ text });
  });

  new Task(byId("start-problem")).run(listExamples);
}
