// Work of which only the newest run matters, with a place to show what went wrong.

import { button, el, fill, notice } from "./dom.js";

// Repeating a request that was refused for its content would only be refused again.
const REFUSED = [400, 404, 409, 413, 422];

/** The API counts a sample's rows from 0, and the page's preview from 1. */
const inRows = (message) =>
  message.replace(/^data\.\w+\[(\d+)\] is/, (_, index) => `Row ${Number(index) + 1} of the data has`);

export class Task {
  #controller = null;

  /** `stale` are the elements to dim while a run is under way. */
  constructor(problems, ...stale) {
    this.problems = problems;
    this.stale = stale;
  }

  stop() {
    this.#controller?.abort();
    this.#dim(false);
    fill(this.problems);
  }

  /** `work` gets a signal that aborts when it is superseded. `remedies` adds to an error's notice. */
  async run(work, remedies = () => null) {
    this.stop();
    const { signal } = (this.#controller = new AbortController());
    this.#dim(true);
    try {
      await work(signal);
    } catch (error) {
      if (signal.aborted) return;
      const retry = button("Try again", () => this.run(work, remedies));
      const again = !REFUSED.includes(error.status) && el("div", { class: "row" }, retry);
      const offered = remedies(error);
      fill(this.problems, notice("error", el("p", {}, inRows(error.message)), offered, again));
    } finally {
      if (!signal.aborted) this.#dim(false);
    }
  }

  #dim(busy) {
    for (const element of this.stale) element.setAttribute("aria-busy", String(busy));
  }
}
