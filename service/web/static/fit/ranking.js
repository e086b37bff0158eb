// The ranked table. Choosing a row opens that model.

import { titleOf } from "../catalogue.js";
import { button, byId, el, facts, fill, table, warnings } from "../dom.js";
import { count, counted, fixed, percent } from "../format.js";
import { badge, CRITERIA, legend } from "./words.js";

const FIRST_ROWS = 8;
const CAPTION =
  "Δ is the gap to the best score: under 2 is a near tie, and over 10 rules a model out. " +
  "The weight is its share of the evidence among these models.";

function cells({ rank, score, delta, weight, fit }) {
  const doubtful = fit.status !== "converged";
  const notes = fit.warnings.length > 0 && ` ${counted(fit.warnings.length, "warning")}`;
  return [
    rank,
    [
      el("button", { type: "button", class: "link" }, titleOf(fit.distribution)),
      notes && el("span", { class: "quiet" }, " ·", notes.replace(/(?<=\d) /, "\u00a0")),
      doubtful && el("span", { class: "narrow-only" }, badge(fit.status)),
    ],
    Object.keys(fit.params).length,
    fixed(score, 1),
    fixed(delta, 1),
    [weight < 0.001 ? "< 0.1%" : percent(Number(weight.toFixed(3))), el("meter", { value: weight, "aria-hidden": "true" })],
    badge(fit.status),
  ];
}

function notRanked(skipped, open) {
  const reasons = facts(skipped.map(({ distribution, reason }) => [titleOf(distribution), reason]));
  const summary = el("summary", {}, `${counted(skipped.length, "model")} could not be ranked`);
  return el("details", { open }, summary, el("dl", { class: "facts" }, reasons));
}

/** Calls `onOpen` with the best fit, and then with each that the user chooses. */
export function showRanking({ ranking, skipped, rank_by, warnings: cautions }, onOpen) {
  const header = ["#", "Model", "Params", CRITERIA[rank_by], "Δ", "Weight", "Fit"];
  const scroller = table(header, ranking.map(cells), { caption: CAPTION, named: 1, class: "ranking" });
  const rows = [...scroller.querySelectorAll("tbody tr")];
  const key = el("div", { class: "stack tight" });

  function open(chosen) {
    rows.forEach((row, index) => (row.querySelector("button").ariaCurrent = index === chosen || null));
    onOpen(ranking[chosen].fit);
  }
  rows.forEach((row, index) =>
    row.addEventListener("click", () => {
      open(index);
      // Beside the table and in sight, the model leaves the focus in the table for the next row.
      const { top } = byId("model").getBoundingClientRect();
      if (top >= 0 && byId("model").offsetTop === byId("comparison").offsetTop) return;
      byId("model-title").focus({ preventScroll: true });
      byId("model").scrollIntoView();
    }),
  );

  const toggle = button("", () => expand(toggle.ariaExpanded !== "true"), { class: "link" });
  function expand(all) {
    const shown = all ? rows.length : FIRST_ROWS;
    rows.forEach((row, index) => (row.hidden = index >= shown));
    toggle.ariaExpanded = String(all);
    toggle.textContent = all ? `Show only the best ${FIRST_ROWS}` : `Show all ${count(rows.length)} models`;
    fill(key, legend(ranking.slice(0, shown).map(({ fit }) => fit.status)));
  }
  expand(false);

  fill(
    byId("ranking"),
    warnings(cautions),
    rows.length > 0 && scroller,
    key,
    rows.length > FIRST_ROWS && el("div", { class: "row" }, toggle),
    skipped.length > 0 && notRanked(skipped, rows.length === 0),
  );
  if (rows.length) open(0);
}
