// The lives averaged over a comparison, which do not depend on picking the right model.

import { byId, fill } from "../dom.js";
import { counted } from "../format.js";
import { Task } from "../task.js";
import { atNote } from "./covariates.js";
import { fetchLives, showBestBounds, showLives, unitNote } from "./lives.js";
import { offerAverage } from "./predictions.js";

const NAMES = ["Averaged B10 life", "Averaged median life", "Averaged mean life"];

const averaging = new Task(byId("average-problem"));

export function clearAverage() {
  averaging.stop();
  offerAverage(null);
  fill(byId("average-lives"));
  byId("average").hidden = true;
}

/** Only converged models are averaged, and one alone is no average. */
export function showAverage({ path, at }, { ranking }, dataset) {
  if (ranking.filter(({ fit, same_as }) => fit.status === "converged" && !same_as).length < 2) return;
  const source = { path, at };
  const state = byId("average-state");
  byId("average").hidden = false;
  offerAverage(source);
  const show = async (signal) => {
    state.textContent = "Averaging…";
    const note = `${atNote(at)}${unitNote(dataset)}By the B10 life, 10% have failed. Act on these unless you know which model is right.`;
    let models;
    await showBestBounds(dataset, (intervals) => fetchLives({ ...source, intervals }, signal), (found) => {
      models = Object.keys(found.weights).length;
      state.textContent = "Calibrating the ranges…";
      showLives(byId("average-lives"), found, NAMES, note);
    });
    state.textContent = `${counted(models, "model")}, each by its weight`;
  };
  averaging.run(show, () => void (state.textContent = "Not averaged"));
}
