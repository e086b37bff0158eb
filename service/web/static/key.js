// The API key, which is asked for when the service first refuses a request.

import { byId } from "./dom.js";

const STORED_AS = "lifemath-api-key";
let key = stored((storage) => storage.getItem(STORED_AS));
let asking = null;

// A browser that blocks storage throws. The key then lasts until the page is reloaded.
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

export const apiKey = () => key;

/** Resolves to whether there is a new key to try. Requests refused together share one dialog. */
export function askForKey(refused) {
  if (refused !== key) return Promise.resolve(true);
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    const finish = () => {
      const given = dialog.returnValue === "use";
      if (given) {
        key = byId("key").value.trim();
        stored((storage) => storage.setItem(STORED_AS, key));
      }
      byId("key").value = "";
      asking = null;
      resolve(given);
    };
    byId("key-refused").hidden = refused === null;
    dialog.returnValue = "";
    dialog.addEventListener("close", finish, { once: true });
    dialog.showModal();
  });
  return asking;
}
