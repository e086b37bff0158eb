import createFetchClient, { type Client, type ClientOptions } from "openapi-fetch";

import type { components, paths } from "./schema.js";

export type Schemas = components["schemas"];

export function createClient(options: ClientOptions): Client<paths> {
  return createFetchClient<paths>(options);
}
