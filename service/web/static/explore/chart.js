// Draws curves as SVG, in the page, so that they can follow a slider.

import { el, svg } from "../dom.js";
import { number } from "../format.js";
import { linearAxis } from "./axes.js";

const HEIGHT = 210;
const MARGIN = { left: 54, right: 22, top: 12, bottom: 38 };

// A density or hazard can be infinite at an end of the support. That must not flatten the rest.
export function ceiling(values) {
  const sorted = values.map(Number).filter((v) => v > 0 && v < 1e300).sort((a, b) => a - b);
  if (!sorted.length) return 0;
  const highest = sorted.at(-1);
  const atEnd = Math.max(values.find((v) => v > 0), values.findLast((v) => v > 0)) >= highest;
  return atEnd ? Math.min(highest, 3 * sorted[Math.floor(0.97 * (sorted.length - 1))]) : highest;
}

function label(tick) {
  const size = Math.abs(tick);
  const long = size >= 1e6 || (size > 0 && size < 1e-3);
  const short = Number(tick.toPrecision(10)).toExponential().replace("+", "").replaceAll("-", "−");
  return long ? short : number(tick, 10);
}

function outline(xs, ys) {
  let pen = "M";
  const step = (x, index) => {
    const drawn = !Number.isNaN(ys[index]);
    const text = drawn ? `${pen}${x.toFixed(1)} ${ys[index].toFixed(1)}` : "";
    pen = drawn ? "L" : "M";
    return text;
  };
  return xs.map(step).join("");
}

/** `curves` holds the values at `times` of the model, then those of the kept copy if there is one. */
export function chart(title, width, time, times, curves, top) {
  const height = linearAxis(0, top);
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const x = (value) => MARGIN.left + time.share(value) * (right - MARGIN.left);
  const y = (value) => Math.max(-HEIGHT, bottom - height.share(value ?? NaN) * (bottom - MARGIN.top));
  const text = (x, y, anchor, content) => svg("text", { x, y, "text-anchor": anchor }, content);
  const room = (right - MARGIN.left) / (time.ticks.length - 1);
  const stride = Math.ceil((7 * Math.max(...time.ticks.map((tick) => label(tick).length)) + 6) / room);
  const path = (values, index) =>
    svg("path", { d: outline(times.map(x), values.map(y)), class: index ? "kept" : null });
  const paths = curves.map(path).reverse();
  const edge = MARGIN.top - 2; // an inner picture clips the curves here

  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `${title} against time` },
    height.ticks.map((tick) => [
      svg("line", { x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick) }),
      text(MARGIN.left - 7, y(tick) + 4, "end", label(tick)),
    ]),
    time.ticks.map((tick, index) => [
      svg("line", { x1: x(tick), x2: x(tick), y1: MARGIN.top, y2: bottom }),
      index % stride === 0 && text(x(tick), bottom + 17, "middle", label(tick)),
    ]),
    text((MARGIN.left + right) / 2, HEIGHT - 4, "middle", "Time, x"),
    svg("svg", { y: edge, width, height: HEIGHT, viewBox: `0 ${edge} ${width} ${HEIGHT}` }, paths),
  );
  return el("figure", {}, el("figcaption", {}, title), picture);
}
