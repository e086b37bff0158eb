// Ways to tell the reader what it could not guess, or guessed wrongly.

import { button, byId, el, fill, onSubmit, option } from "../dom.js";
import { FIELDS } from "./words.js";

const form = byId("corrections-form");
let readAgain = null;

export function choiceButtons(choices, options, read) {
  const offer = ({ option: name, values }) => el("div", { class: "row" }, name,
      values.map((value) => button(value, () => read({ ...options, [name]: value }))));
  return choices.map(offer);
}
export function hideCorrections() { byId("corrections").hidden = true; }
export function showCorrections(reading, options, read) { byId("corrections").hidden = false; }
