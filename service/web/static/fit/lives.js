// The headline lives of a model, or of the average over a comparison.

import { ApiError, call } from "../api.js";
import { el, fill, tile, warnings } from "../dom.js";
import { number, range } from "../format.js";
import { boundsName } from "./words.js";

const FEW_FAILURES = 50;

export const at = ({ values, lower, upper }, index) => ({
  value: values[index],
  lower: lower?.[index],
  upper: upper?.[index],
});

export const unitNote = ({ unit }) => (unit ? `Times are in ${unit}. ` : "");

export const fetchLives = ({ path, intervals, at: condition }, signal) =>
  call(`${path}/predictions`, { json: { p: [0.1, 0.5], intervals, at: condition }, signal });

/**
 * For an answer whose kind of bounds the user cannot choose. `ask` takes a kind, and `show` its answer.
 * Where "auto" runs out of time on few failures, Wald's bounds stand only until calibrated ones come.
 */
export async function showBestBounds({ failures }, ask, show) {
  const quick = await ask("auto");
  show(quick);
  if (quick.interval_kind !== "wald" || failures >= FEW_FAILURES) return;
  // If the service gives none, Wald's stay with their warning.
  const calibrated = await ask("calibrated").catch((error) => {
    if (!(error instanceof ApiError)) throw error;
  });
  if (calibrated) show(calibrated);
}

/** `names` are those of the B10, median and mean life. Warnings in `said` are already in sight. */
export function showLives(parent, found, names, note, said = []) {
  const { quantile, mean, level, interval_kind } = found;
  const life = ({ value, lower, upper }, index) => {
    const missing = value === null ? "not fixed by the data" : "no bounds";
    return tile(names[index], number(value), range(lower, upper, (end) => number(end, 3)) ?? missing);
  };
  const bounds = quantile.lower && ` The ranges are ${boundsName(level, interval_kind)} bounds.`;
  fill(
    parent,
    el("dl", { class: "tiles" }, [at(quantile, 0), at(quantile, 1), mean].map(life)),
    el("p", { class: "quiet" }, note, bounds),
    warnings(found.warnings.filter((warning) => !said.includes(warning))),
  );
}
