// What a fit predicts: the headline lives, and the answers to the user's own questions.

import { call } from "../api.js";
import { byId, fill, onSubmit, table, warnings } from "../dom.js";
import { number, percent, range } from "../format.js";
import { Task } from "../task.js";
import { atNote } from "./covariates.js";
import { at, fetchLives, showBestBounds, showLives, unitNote } from "./lives.js";
import { boundsName } from "./words.js";

const NAMES = ["B10 life", "Median life", "Mean life"];

const form = byId("prediction-form");
const { age, percent: share, given, from } = form.elements;
const headlining = new Task(byId("lives-problem"));
const answering = new Task(byId("prediction-problem"), byId("prediction"));
// Each is the `path` of a job, with any condition `at`. The model's has the kind of `intervals` to ask for.
const sources = { model: null, average: null };
let data = null;
let suggestedAge = "";
let suggestedAt;

async function headline(said, signal) {
  const found = await fetchLives(sources.model, signal);
  showLives(byId("lives"), found, NAMES, `${atNote(sources.model.at)}${unitNote(data)}These take this model to be right.`, said);
  const median = Number(found.quantile.values[1] ?? NaN);
  if (!age.value && Number.isFinite(median)) age.value = suggestedAge = String(Number(median.toPrecision(1)));
  ask();
}

function rowsOf({ x, p, sf, cdf, hazard, quantile, mean, residual_life }) {
  const row = (label, { value, lower, upper }, write = number) => [
    label,
    write(value),
    range(lower, upper, write) ?? number(null),
  ];
  const typed = (value) => number(value, 10);
  return [
    ...x.flatMap((time, index) => [
      row(`Still working at ${typed(time)}`, at(sf, index), percent),
      row(`Failed by ${typed(time)}`, at(cdf, index), percent),
      row(`Hazard at ${typed(time)}`, at(hazard, index)),
    ]),
    ...p.map((failed, index) => row(`B${typed(100 * failed)} life`, at(quantile, index))),
    row("Mean life", mean),
    ...(residual_life ? [row("Mean life left", residual_life)] : []),
  ];
}

function ask() {
  if (!sources.model) return;
  const { path, intervals, at: condition } = sources[from.value];
  const numbers = (field, scale = 1) => (field.value ? [field.valueAsNumber / scale] : []);
  const json = { x: numbers(age), p: numbers(share, 100), given_age: numbers(given)[0], at: condition };
  const show = (found) => {
    const header = ["Quantity", "Estimate", `${boundsName(found.level, found.interval_kind)} bounds`];
    const caption = [
      atNote(condition),
      unitNote(data),
      found.given_age !== null &&
        `For a unit that has survived to ${number(found.given_age, 10)}. Ages are counted from new. `,
      "The bounds are two-sided, and ",
      found.weights ? "allow for the choice among these models." : "hold only if this model is the right one.",
    ];
    fill(byId("prediction"), table(header, rowsOf(found), { caption }), warnings(found.warnings));
  };
  const answer = async (signal) => {
    const predict = (kind) => call(`${path}/predictions`, { json: { ...json, intervals: kind }, signal });
    if (intervals) show(await predict(intervals));
    else await showBestBounds(data, predict, show);
  };
  answering.run(answer, () => void fill(byId("prediction")));
}

export function clearPredictions() {
  sources.model = null;
  headlining.stop();
  answering.stop();
  fill(byId("lives"));
  fill(byId("prediction"));
}

/** Questions go to the average, if there is one, until the user chooses a model. */
export function offerAverage(source) {
  // The same average at another condition leaves the user's choice alone.
  if (!source || source.path !== sources.average?.path) from.value = source ? "average" : "model";
  sources.average = source;
  from.querySelector("[value=average]").disabled = !source;
}

export function preferModel() {
  from.value = "model";
}

/** The questions stay as they are from model to model, so that the answers can be compared. */
export function showPredictions(source, dataset, said) {
  const condition = JSON.stringify(source.at);
  if ((dataset !== data || condition !== suggestedAt) && age.value === suggestedAge) age.value = "";
  [sources.model, data, suggestedAt] = [source, dataset, condition];
  headlining.run((signal) => headline(said, signal));
}

onSubmit(form, ask);
from.addEventListener("change", ask);
