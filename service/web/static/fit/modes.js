// Data that name their failure modes get a series of Weibulls, with one part for each mode.

import { call, runJob } from "../api.js";
import { byId, el, fill, notice, table, warnings } from "../dom.js";
import { counted, number, percent, range } from "../format.js";
import { Task } from "../task.js";
import { atNote, atQuery } from "./covariates.js";
import { estimates } from "./estimates.js";
import { jobCommand, reportDownloads } from "./exports.js";
import { at, showBestBounds, unitNote } from "./lives.js";
import { CUTOFF_PLOTS, GROUP_PLOTS, isRightTruncated, MODE_PLOTS, Plots } from "./plots.js";
import { badge, boundsName } from "./words.js";

const MOST_MODES = 5;

const fitting = new Task(byId("modes-problem"));
const plots = new Plots(byId("modes-plots"), MODE_PLOTS);

const bounded = ({ value, lower, upper }, write) => [
  write(value),
  lower != null && el("span", { class: "quiet" }, ` (${range(lower, upper, write)})`),
];

/** What each mode takes, and what curing it would gain. */
async function findings(path, { dataset, covariates }, intervals, signal) {
  const ask = (more) => call(`${path}/predictions`, { json: { p: [0.1], at: covariates?.at, ...more }, signal });
  const whole = await ask({ x: ["Infinity"], intervals });
  // One caption names the kind of all the bounds.
  const cure = (label) => ask({ without: [label], intervals: whole.interval_kind ?? "wald" });
  return { ...whole, cured: await Promise.all(dataset.modes.map(cure)) };
}

function findingsTable(whole, { dataset, covariates }) {
  const life = (value) => number(value, 3);
  const row = (label, index) => [
    label,
    bounded(at(whole.modes[label].incidence, 0), percent),
    bounded(at(whole.cured[index].quantile, 0), life),
  ];
  const caption = [
    atNote(covariates?.at),
    unitNote(dataset),
    `With every mode, the B10 life is ${life(whole.quantile.values[0])}. `,
    `The ranges are ${boundsName(whole.level, whole.interval_kind)} bounds.`,
  ];
  const header = ["Mode", "Units that it takes in the end", "B10 life if it is cured"];
  return table(header, dataset.modes.map(row), { caption });
}

async function show(study, level, signal) {
  const { dataset, covariates } = study;
  const distribution = `series(${dataset.modes.map(() => "weibull")})`;
  const settings = { distribution, level, intervals: "auto", ...covariates?.settings };
  byId("modes-state").textContent = "Fitting…";
  const { id, result: fit } = await runJob("fits", { data: { dataset: dataset.id }, ...settings }, signal);
  const [path, isSettled] = [`fits/${id}`, fit.status === "converged"];
  const parts = dataset.modes.map((label, index) => `part ${index + 1} is “${label}”`).join(", ");
  const about = `One Weibull for each mode: ${parts}. This fit also explains the modes, so it is not ranked with the others.`;
  const found = el("div", { class: "stack tight" });
  fill(byId("modes-state"), badge(fit.status));
  fill(
    byId("modes-body"),
    el("p", { class: "quiet" }, about),
    !isSettled && notice("warning", fit.message),
    warnings(fit.warnings),
    found,
    estimates(fit),
    reportDownloads(path, "modes", covariates?.at),
    jobCommand("fits", study, settings),
  );
  byId("modes-plots").hidden = false;
  const isCut = isRightTruncated(dataset);
  plots.offer(isCut ? CUTOFF_PLOTS : covariates ? GROUP_PLOTS : MODE_PLOTS);
  plots.show(path, "modes", "Failure modes", covariates?.hasStress || isCut ? atQuery(covariates?.at) : {});
  // Otherwise a part may have run off to any value beyond the data.
  if (!isSettled) return;
  const showFindings = (whole) => {
    const unsaid = whole.warnings.filter((warning) => !fit.warnings.includes(warning));
    fill(found, findingsTable(whole, study), warnings(unsaid));
  };
  await showBestBounds(dataset, (intervals) => findings(path, study, intervals, signal), showFindings);
}

export function clearModes() {
  fitting.stop();
  plots.clear();
  fill(byId("modes-body"));
  byId("modes").hidden = byId("modes-plots").hidden = true;
}

export function showModes(study, level) {
  const total = study.dataset.modes?.length ?? 0;
  clearModes();
  byId("modes").hidden = total < 2;
  const giveUp = () => void (byId("modes-state").textContent = "Not fitted");
  if (total > MOST_MODES) {
    giveUp();
    const advice = `The data name ${counted(total, "mode")}, and a series has ${MOST_MODES} parts at most. Give the rarer ones one name.`;
    fill(byId("modes-body"), notice("warning", advice));
  } else if (total >= 2) fitting.run((signal) => show(study, level, signal), giveUp);
}
