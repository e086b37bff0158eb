// An axis has round `ticks`, and maps between a value and its `share` of the way along.

export function linearAxis(low, high) {
  // A range too narrow for floats to divide is widened around its middle.
  const slack = Math.max(Math.abs(high) * 1e-9, 1e-300);
  if (!(high - low > slack)) return linearAxis(low - (low ? 2 * slack : 0), low ? high + 2 * slack : 1);
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const [from, span] = [first * step, (last - first) * step];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    share: (value) => (value - from) / span,
    value: (share) => from + share * span,
  };
}

export function logAxis(low, high) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const span = Math.max(1, last - first);
  const stride = Math.ceil(span / 5);
  const length = Math.floor(span / stride) + 1;
  return {
    ticks: Array.from({ length }, (_, index) => Number(`1e${first + index * stride}`)),
    share: (value) => (Math.log10(value) - first) / span,
    value: (share) => 10 ** (first + share * span),
  };
}
