// Numbers as people read them. The API sends infinity as a string, and an undefined value as null.

const MISSING = "–";
const minus = (text) => text.replaceAll("-", "−");

export function number(value, digits = 4) {
  if (value === null || value === undefined) return MISSING;
  const x = Number(value);
  if (!Number.isFinite(x)) return x > 0 ? "∞" : "−∞";
  if (x !== 0 && (Math.abs(x) < 1e-4 || Math.abs(x) >= 1e9)) {
    return minus(x.toExponential(digits - 1).replace(/\.?0*e\+?/, "e"));
  }
  return minus((x + 0).toLocaleString("en-US", { maximumSignificantDigits: digits }));
}

export const fixed = (value, places = 2) =>
  value !== null && Math.abs(value) < 1e12 ? minus(value.toFixed(places)) : number(value);

export const count = (value) => value.toLocaleString("en-US");

export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Keeps enough digits that a high reliability never rounds up to 100%. */
export function percent(share) {
  if (share === null) return MISSING;
  const nines = share < 1 ? Math.floor(-Math.log10(1 - share)) : 0;
  return nines > 9 ? "> 99.9999999%" : `${number(100 * share, Math.max(3, nines + 2))}%`;
}

/** Null where there is no interval. */
export const range = (lower, upper, write = number) =>
  (lower ?? upper ?? null) === null ? null : `${write(lower)} to ${write(upper)}`;
