// The controls of one voice. The server says which it has, with their usual values or choices.

const CONTROLS = {
  rate: { label: "Rate", range: [0.25, 4, 0.05], unit: "×" },
  rate_method: { label: "Rate method", none: "default", isUsable: (given) => !given.fast },
  pitch: { label: "Pitch", range: [-12, 12, 0.5], unit: " st" },
  volume: { label: "Volume", range: [-20, 20, 1], unit: " dB" },
  clarity: { label: "Clarity", range: [-1, 1, 0.05] },
  effort: { label: "Effort", range: [-1, 1, 0.05] },
  reduction: { label: "Reduction", range: [0, 1, 0.05] },
  reduction_method: { label: "Reduction method", none: "default", isUsable: (given) => given.reduction },
  disfluency: { label: "Disfluency", range: [0, 1, 0.05] },
  style: { label: "Style", none: "none" },
  towards: { label: "Blend with", none: "no voice" },
  strength: { label: "Strength", range: [0, 1, 0.05], isUsable: (given) => given.towards },
  fast: { label: "Fast durations of", none: "no voice" },
  strict: { label: "Recorded words only" },
  ssml: { label: "Text is SSML" },
};

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function inputFor({ range, none }, offered) {
  if (range) {
    const [min, max, step] = range;
    return element("input", { type: "range", min, max, step, value: offered });
  }
  if (!none) return element("input", { type: "checkbox" });
  const select = element("select");
  select.append(new Option(none, ""), ...offered.map((choice) => new Option(choice, choice)));
  return select;
}

function valueOf(input) {
  if (input.type === "range") return input.valueAsNumber;
  return input.type === "checkbox" ? input.checked : input.value;
}

// Fills the panel, and returns a function that gives the controls as fields of a request.
export function showControls(panel, ofVoice) {
  const offered = { ...ofVoice, ...(ofVoice.towards && { strength: 0.5 }) };
  const names = Object.keys(CONTROLS).filter((name) => name in offered);
  const inputs = names.map((name) => Object.assign(inputFor(CONTROLS[name], offered[name]), { id: name }));
  const given = (some) => Object.fromEntries(some.map((input) => [input.id, valueOf(input)]));
  panel.replaceChildren(...inputs.map((input) => {
    const row = element("div", { className: "control" });
    row.append(element("label", { htmlFor: input.id, textContent: CONTROLS[input.id].label }), input);
    if (input.type === "range") row.append(element("output", { ariaHidden: true }));
    return row;
  }));
  panel.oninput = () => {
    for (const input of inputs) {
      const { isUsable = () => true, unit = "" } = CONTROLS[input.id];
      input.disabled = !isUsable(given(inputs));
      if (input.type === "range") input.nextSibling.value = input.value + unit;
    }
  };
  panel.oninput();
  return () => given(inputs.filter((input) => !input.disabled && ![false, ""].includes(valueOf(input))));
}
