// A slider and a number field for each parameter. Only values inside the domains get out.

import { byId, el, fill } from "../dom.js";
import { cap, holds, track, typical } from "./domain.js";

const STEPS = 200;

// A fitted value in full would overflow its field, which would hide the exponent.
function short(value) {
  const rounded = Number(value.toPrecision(5));
  return String(rounded).length > 9 ? rounded.toExponential() : rounded;
}

function control(parameter, values, changed) {
  const { name } = parameter;
  const id = `parameter-${name}`;
  const [own, generator] = name.split(".").reverse();
  const domain = parameter.domain.replaceAll(`${generator}.`, "").replaceAll("inf", "∞").replaceAll("-", "−");
  const fault = el("p", { id: `${id}-fault`, role: "alert" });
  const field = el("input", { id, type: "number", step: "any", "aria-describedby": fault.id });
  const slider = el("input", { type: "range", min: 0, max: STEPS, "aria-label": `${name} slider` });
  let path = track(parameter, values[name]);

  function complain(text) {
    field.ariaInvalid = String(Boolean(text));
    fault.textContent = text;
  }
  function show() {
    if (field.valueAsNumber !== values[name]) field.value = short(values[name]);
    slider.value = Math.round(STEPS * path.position(values[name]));
    slider.ariaValueText = String(values[name]);
    complain("");
  }
  slider.addEventListener("input", () => {
    const value = Number(path.value(slider.valueAsNumber / STEPS).toPrecision(3));
    if (holds(parameter, value)) values[name] = value;
    changed();
  });
  field.addEventListener("input", () => {
    const value = field.valueAsNumber;
    if (!holds(parameter, value) || value > cap(parameter, values)) {
      return complain(`${own} must be in ${domain}. The curves still use ${values[name]}.`);
    }
    values[name] = value;
    path = track(parameter, value);
    changed();
  });
  const aside = `${generator ? ` of ${generator.replaceAll("_", " ")},` : ""} in ${domain}`;
  const label = el("label", { for: id }, own, el("span", { class: "quiet" }, aside));
  return { show, element: el("div", { class: "parameter" }, label, field, slider, fault) };
}

/** Starts from those of `wanted` that are valid, and calls `onChange` at once and at each change. */
export function showParameters(parameters, wanted, onChange) {
  const start = (p) => [p.name, holds(p, wanted[p.name]) ? wanted[p.name] : typical(p)];
  const values = Object.fromEntries(parameters.map(start));
  const controls = parameters.map((parameter) => control(parameter, values, changed));
  function changed() {
    for (const p of parameters) values[p.name] = Math.min(values[p.name], cap(p, values));
    for (const { show } of controls) show();
    onChange({ ...values });
  }
  fill(byId("parameters"), controls.map(({ element }) => element));
  changed();
}
