// A fit's parameters and scores.

import { el, facts, table } from "../dom.js";
import { fixed, number, percent, range } from "../format.js";

const TESTS = { ks: "Kolmogorov–Smirnov", ad: "Anderson–Darling" };

function parameters({ params, standard_errors, intervals, level }) {
  const row = ([name, value]) => [
    name,
    number(value, 5),
    number(standard_errors?.[name]),
    range(intervals?.[name]?.lower, intervals?.[name]?.upper) ?? number(null),
  ];
  const header = ["Parameter", "Estimate", "Std. error", `${percent(level)} interval`];
  return table(header, Object.entries(params).map(row));
}

export function estimates(fit) {
  const { loglik, criteria, goodness_of_fit: tests } = fit;
  const test = ([key, name]) => [
    name,
    tests && `${number(tests[key].statistic, 3)}, p = ${number(tests[key].p_value, 2)}`,
  ];
  const scores = facts([
    ["Log-likelihood", fixed(loglik)],
    ["AICc, BIC", `${fixed(criteria.aicc)}, ${fixed(criteria.bic)}`],
    ...Object.entries(TESTS).map(test),
  ]);
  const caveat = "These p-values treat the parameters as known, so they flatter the fit.";
  return [parameters(fit), el("dl", { class: "facts" }, scores), tests && el("p", { class: "quiet" }, caveat)];
}
