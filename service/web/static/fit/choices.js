// A button for each way in which the reader says that a refusal can be settled.

import { button, el } from "../dom.js";
import { DELIMITERS, FIELDS } from "./words.js";

// A choice of one of these adds to the earlier ones.
const LISTS = ["ignore", "skip"];

const column = (key) => (/^\d+$/.test(key) ? `column ${key}` : `“${key}”`);
const rows = (list) => `row${/^\d+$/.test(list) ? "" : "s"} ${list}`;
const WORDINGS = {
  ignore: (value) => `Leave out ${column(value)}`,
  skip: (value) => (value === "none" ? "Keep every row" : `Leave out ${rows(value)}`),
  failure: (value) => `“${value}” means failed`,
  decimal: (value) => (value === "comma" ? "The decimal mark is a comma (1,5)" : "The decimal mark is a point (1.5)"),
  delimiter: (value) => `Split at ${DELIMITERS[value].toLowerCase()}`,
  layout: (value) => (value === "list" ? "Every number is a time" : "It is a table"),
  header: (value) => (value === "0" ? "No row names the columns" : `Row ${value} names the columns`),
  sheet: (value) => `Use sheet “${value}”`,
};

function wording(name, value) {
  if (name in FIELDS) return `${FIELDS[name]}: ${column(value)}`;
  return WORDINGS[name]?.(value) ?? `Use ${name} ${value}`;
}

function withChoice(options, name, value) {
  const earlier = LISTS.includes(name) && options[name] ? options[name].split(",") : [];
  return { ...options, [name]: [...new Set([...earlier, ...value.split(",")])].join(",") };
}

/** Makes the refusal's message and buttons. `read` takes the options with a choice added. */
export function offerChoices(error, options, read) {
  const offers = (error.choices ?? []).flatMap(({ option, values }) => values.map((value) => [option, value]));
  if (!offers.length) return null;
  // The buttons replace the sentence that spells the same choices as a query.
  const spelled = ` Add ${offers.map((offer) => offer.join("=")).join(" or ")}.`;
  error.message = error.message.replace(spelled, "");
  const offer = ([name, value]) => button(wording(name, value), () => read(withChoice(options, name, value)));
  return el("div", { class: "row", role: "group", "aria-label": "Ways to read it" }, offers.map(offer));
}
