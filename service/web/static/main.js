// Starts the page, and shows the view that the address names.

import { byId } from "./dom.js";
import { showExplorer } from "./explore/explorer.js";
import { startFitting } from "./fit/flow.js";

function route() {
  const current = location.hash.startsWith("#explore") ? "explore" : "fit";
  for (const view of ["fit", "explore"]) {
    byId(`${view}-view`).hidden = view !== current;
    byId(`${view}-link`).ariaCurrent = view === current ? "page" : null;
  }
  document.title = `${byId(`${current}-link`).textContent} · lifemath`;
  if (current === "explore") showExplorer();
}

addEventListener("hashchange", () => {
  route();
  if (location.hash.includes("/")) scrollTo(0, 0);
});
startFitting();
route();
