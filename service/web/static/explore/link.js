// A model in the page's address, such as #explore/weibull?shape=2&scale=100.

export const linkTo = ({ name, params }) => `#explore/${name}?${new URLSearchParams(params)}`;

/** Null if the address names no model. */
export function linkedModel() {
  const [, name, query] = location.hash.match(/^#explore\/([\w:]+)(?:\?(.*))?$/) ?? [];
  if (!name) return null;
  const pairs = [...new URLSearchParams(query)].map(([key, value]) => [key, parseFloat(value)]);
  return { name, params: Object.fromEntries(pairs) };
}
