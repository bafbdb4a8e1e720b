// The controls of one voice. The server describes each as a widget, and says which of them the voice
// has, with their usual values or choices.

const NO_CHOICE = { choice: "default", voice: "no voice", text: "none" };

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function inputFor({ form, limits, slider }, offered) {
  if (form === "number") {
    const [min, max, step = 0.05] = slider ?? limits;
    return element("input", { type: "range", min, max, step, value: offered });
  }
  if (form === "flag") return element("input", { type: "checkbox" });
  const select = element("select");
  select.append(new Option(NO_CHOICE[form], ""), ...offered.map((choice) => new Option(choice, choice)));
  return select;
}

function valueOf(input) {
  if (input.type === "range") return input.valueAsNumber;
  return input.type === "checkbox" ? input.checked : input.value;
}

// Fills the panel, and returns a function that gives the controls as fields of a request.
export function showControls(panel, widgets, offered) {
  const names = Object.keys(offered).sort((a, b) => (offered[a] === false) - (offered[b] === false));
  const inputs = names.map((name) => Object.assign(inputFor(widgets[name], offered[name]), { id: name }));
  const given = (some) => Object.fromEntries(some.map((input) => [input.id, valueOf(input)]));
  panel.replaceChildren(...inputs.map((input) => {
    const row = element("div", { className: "control" });
    row.append(element("label", { htmlFor: input.id, textContent: widgets[input.id].label }), input);
    if (input.type === "range") row.append(element("output", { ariaHidden: true }));
    return row;
  }));
  panel.oninput = () => {
    for (const input of inputs) {
      const { goes_with: leader, excludes, unit } = widgets[input.id];
      const values = given(inputs);
      input.disabled = Boolean((leader && !values[leader]) || values[excludes]);
      if (input.type === "range") input.nextSibling.value = input.value + unit;
    }
  };
  panel.oninput();
  return () => given(inputs.filter((input) => !input.disabled && ![false, ""].includes(valueOf(input))));
}
