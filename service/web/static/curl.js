// Commands for a POSIX shell that repeat what the page did.

import { address } from "./api.js";
import { button, el } from "./dom.js";
import { apiKey } from "./key.js";

const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// For printf's %b. A terminal acts on a pasted tab or control character instead of passing it on.
const ESCAPES = { "\\": "\\\\", "\n": "\\n", "\t": "\\t" };
const escaped = (text) =>
  text.replace(/[\\\x00-\x1f\x7f]/g, (c) => ESCAPES[c] ?? `\\0${c.charCodeAt(0).toString(8).padStart(3, "0")}`);

/** The body is one of `json`, the name of a `file` in the current directory, or `text`. */
function curlCommand(path, { query, json, file, text }) {
  const lines = [`curl -sS ${quote(address(path, query))}`];
  if (apiKey() !== null) lines.push('-H "Authorization: Bearer $LIFEMATH_API_KEY"');
  if (json) lines.push("-H 'Content-Type: application/json'", `-d ${quote(JSON.stringify(json))}`);
  else lines.push(`--data-binary ${file ? quote(`@./${file}`) : "@-"}`);
  const pipe = text ? `printf %b ${quote(escaped(text))} |\n` : "";
  return pipe + lines.join(" \\\n  ");
}

export function curlPanel(path, request) {
  const command = el("pre", { tabindex: 0 }, curlCommand(path, request));
  const hints = [
    request.file && "Run it in the folder that holds the file.",
    apiKey() !== null && "Set LIFEMATH_API_KEY first.",
  ];
  const state = el("span", { class: "quiet", role: "status" }, hints.filter(Boolean).join(" "));
  async function copy() {
    try {
      await navigator.clipboard.writeText(command.textContent);
      state.textContent = "Copied.";
    } catch {
      // Browsers keep the clipboard from a page that is served over plain HTTP.
      getSelection().selectAllChildren(command);
      state.textContent = document.execCommand("copy") ? "Copied." : "Selected: copy it with Ctrl+C.";
    }
  }
  const actions = el("div", { class: "row" }, button("Copy the command", copy), state);
  const body = el("div", { class: "stack tight" }, command, actions);
  return el("details", {}, el("summary", {}, "Do this with curl"), body);
}
