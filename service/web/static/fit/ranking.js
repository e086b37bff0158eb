// The ranked table. Choosing a row opens that model.

import { titleOf } from "../catalogue.js";
import { button, byId, el, facts, fill, table, warnings } from "../dom.js";
import { count, counted, fixed } from "../format.js";
import { badge, CRITERIA, legend } from "./words.js";

const FIRST_ROWS = 8;
const CAPTION =
  "Δ is the gap to the best score: under 2 is a near tie, and over 10 rules a model out. " +
  "The weight is its share of the evidence among these models.";

/** The ranking as lists of rows that share a curve, each in the place of its best. */
function byCurve(ranking) {
  const groups = new Map();
  for (const entry of ranking) {
    const curve = entry.same_as ?? entry.fit.distribution;
    groups.set(curve, [...(groups.get(curve) ?? []), entry]);
  }
  return [...groups.values()];
}

function cells({ rank, score, delta, weight, fit }) {
  const doubtful = fit.status !== "converged";
  // The table shows no Wald bounds, so it does not count the warning about them.
  const cautions = fit.warnings.length - fit.diagnoses.filter(({ code }) => code === "few_failures").length;
  return [
    rank,
    [
      el("button", { type: "button", class: "link" }, titleOf(fit.distribution)),
      cautions > 0 && el("div", { class: "quiet" }, counted(cautions, "warning")),
      doubtful && el("span", { class: "narrow-only" }, badge(fit.status)),
    ],
    Object.keys(fit.params).length,
    fixed(score, 1),
    fixed(delta, 1),
    [weight < 0.001 ? "< 0.1%" : `${fixed(100 * weight, 1)}%`, el("meter", { value: weight, "aria-hidden": "true" })],
    badge(fit.status),
  ];
}

function notRanked(skipped, open) {
  const reasons = facts(skipped.map(({ distribution, reason }) => [titleOf(distribution), reason]));
  const summary = el("summary", {}, `${counted(skipped.length, "model")} could not be ranked`);
  return el("details", { open }, summary, el("dl", { class: "facts" }, reasons));
}

/** Calls `onOpen` with the fit named `first` or else the best, then with each that the user chooses, and whether they did. */
export function showRanking({ ranking, skipped, rank_by, warnings: cautions }, onOpen, first) {
  const header = ["#", "Model", "Params", CRITERIA[rank_by], "Δ", "Weight", "Fit"];
  const groups = byCurve(ranking);
  const entries = groups.flat();
  const scroller = table(header, entries.map(cells), { caption: CAPTION, named: 1, class: "ranking" });
  const rows = [...scroller.querySelectorAll("tbody tr")];
  const key = el("div", { class: "stack tight" });
  const rowOf = new Map(entries.map((entry, index) => [entry, rows[index]]));
  const unfolded = new Set();
  const opening = Math.max(0, entries.findIndex(({ fit }) => fit.distribution === first));

  function open(chosen, byUser) {
    rows.forEach((row, index) => (row.querySelector("button").ariaCurrent = index === chosen || null));
    onOpen(entries[chosen].fit, byUser);
  }
  rows.forEach((row, index) =>
    row.addEventListener("click", () => {
      open(index, true);
      // Beside the table and in sight, the model leaves the focus in the table for the next row.
      const { top } = byId("model").getBoundingClientRect();
      if (top >= 0 && byId("model").offsetTop === byId("comparison").offsetTop) return;
      byId("model-title").focus({ preventScroll: true });
      byId("model").scrollIntoView();
    }),
  );

  const toggle = button("", () => expand(toggle.ariaExpanded !== "true"), { class: "link" });
  function expand(all) {
    const leading = all ? groups : groups.slice(0, FIRST_ROWS);
    const shown = new Set(leading.flatMap((group) => (unfolded.has(group) ? group : group.slice(0, 1))));
    shown.add(entries[opening]);
    rowOf.forEach((row, entry) => (row.hidden = !shown.has(entry)));
    toggle.ariaExpanded = String(all);
    toggle.textContent = all ? `Show only the best ${FIRST_ROWS}` : `Show all ${count(rows.length)} models`;
    fill(key, legend([...shown].filter(Boolean).map(({ fit }) => fit.status)));
  }

  for (const group of groups.filter(({ length }) => length > 1)) {
    const [head, ...twins] = group.map((entry) => rowOf.get(entry));
    const fold = (event) => {
      event.stopPropagation();
      if (!unfolded.delete(group)) unfolded.add(group);
      event.currentTarget.ariaExpanded = String(unfolded.has(group));
      expand(toggle.ariaExpanded === "true");
    };
    const label = `${count(twins.length)} more with this curve`;
    head.querySelector("th").append(button(label, fold, { class: "link fold", "aria-expanded": "false" }));
    for (const row of twins) row.classList.add("twin");
  }
  expand(false);

  fill(
    byId("ranking"),
    warnings(cautions),
    rows.length > 0 && scroller,
    key,
    groups.length > FIRST_ROWS && el("div", { class: "row" }, toggle),
    skipped.length > 0 && notRanked(skipped, rows.length === 0),
  );
  if (rows.length) open(opening, false);
}
