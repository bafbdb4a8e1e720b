// The controls. The server describes each as a widget, and says which of them a voice has, with their
// usual values or choices. What the user has chosen outlasts a voice that cannot follow it.

import { element } from "./common/elements.js";

const NO_CHOICE = { choice: "default", voice: "no voice", text: "none" };

function inputFor({ form, limits, slider, neutral }, offered, chosen) {
  const own = offered === undefined ? undefined : chosen;
  if (form === "number") {
    const [min, max, step] = slider ?? [...limits, 0.05];
    return element("input", { type: "range", min, max, step, value: own ?? offered ?? neutral ?? min });
  }
  if (form === "flag") return element("input", { type: "checkbox", checked: own === true });
  const options = (offered ?? []).map((choice) => new Option(choice, choice, false, choice === own));
  return element("select", {}, new Option(NO_CHOICE[form], ""), ...options);
}

function valueOf(input) {
  if (input.type === "range") return input.valueAsNumber;
  return input.type === "checkbox" ? input.checked : input.value;
}

function whyLacking(name, { widgets, voices }) {
  const able = voices.filter((voice) => name in voice.controls).map((voice) => `“${voice.name}”`);
  if (able.length) return `This voice cannot do this. ${able.slice(0, 3).join(" or ")} can.`;
  const { form, goes_with: leader } = widgets[name];
  if ([form, widgets[leader]?.form].includes("voice")) return "The server has no two voices that can do this together.";
  return "This voice cannot do this.";
}

// Why the control is switched off, if it is.
function whyDisabled(name, state, offered, values) {
  const { goes_with: leader, excludes } = state.widgets[name];
  if (!(name in offered)) return whyLacking(name, state);
  if (leader && !values[leader]) return `Set “${state.widgets[leader].label}” first.`;
  if (values[excludes]) return `This has no effect while “${state.widgets[excludes].label}” is set.`;
  return "";
}

// Why a control that is on does not do as the user might think.
function whyIdle(name, { widgets }, values, chosen) {
  if (typeof chosen === "string" && chosen !== values[name]) return `This voice cannot use “${chosen}”.`;
  // A control whose module is named after another control is a way of doing that one.
  const { module } = widgets[name], main = module !== name && widgets[module];
  if (main && values[module] === main.neutral) return `This acts only when “${main.label}” is not ${main.neutral}${main.unit}.`;
  return "";
}

// Fills the panel, and returns a function that gives the controls as fields of a request.
export function showControls(panel, state, offered, chosen, onChoice) {
  const rank = (name) => 2 * !(name in offered) + (state.widgets[name].form === "flag");
  const rows = Object.keys(state.widgets).sort((a, b) => rank(a) - rank(b)).map((name) => {
    // The page's own ids must not meet those of controls.
    const input = Object.assign(inputFor(state.widgets[name], offered[name], chosen[name]), { id: `control-${name}`, name });
    const reason = element("p", { id: `reason-${name}`, className: "hint" });
    const output = input.type === "range" ? element("output", { ariaHidden: true }) : "";
    const label = element("label", { htmlFor: input.id }, state.widgets[name].label);
    input.setAttribute("aria-describedby", reason.id);
    return { name, input, reason, output, line: element("div", { className: "control" }, label, input, output, reason) };
  });
  const given = (some) => Object.fromEntries(some.map(({ name, input }) => [name, valueOf(input)]));

  function update() {
    const values = given(rows);
    for (const { name, input, reason, output } of rows) {
      const why = whyDisabled(name, state, offered, values);
      input.disabled = Boolean(why);
      reason.textContent = why || whyIdle(name, state, values, chosen[name]);
      if (output) input.ariaValueText = output.value = input.value + state.widgets[name].unit;
    }
  }

  panel.replaceChildren(...rows.map(({ line }) => line));
  panel.oninput = ({ target }) => {
    chosen = { ...chosen, [target.name]: valueOf(target) };
    onChoice(chosen);
    update();
  };
  update();
  return () => given(rows.filter(({ input }) => !input.disabled && ![false, ""].includes(valueOf(input))));
}
