// Parts of a trial.

import { button, element } from "./common/elements.js";

let context;
let stopPlaying = () => {};

export const row = (...children) => element("div", { className: "row" }, ...children);
export const hint = (text) => element("p", { className: "hint" }, text);
export const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const clicked = (target) => new Promise((resolve) => target.addEventListener("click", resolve));

export function decode(bytes) {
  context ??= new AudioContext();
  return context.decodeAudioData(bytes);
}

export const stop = () => stopPlaying();

// Call it in the click itself: iOS lets sound start only there.
export const wake = () => context.resume();

// `ended` says whether it was heard to its end. `elapsed` gives the ms of it heard by a moment.
export async function play(buffer) {
  stop();
  await wake();
  const source = new AudioBufferSourceNode(context, { buffer });
  const startS = context.currentTime + 0.05;
  source.connect(context.destination);
  source.start(startS);
  const ended = new Promise((resolve) => {
    source.onended = () => resolve(true);
    stopPlaying = () => { resolve(false); source.stop(); };
  });
  const elapsed = (momentMs) => {
    const { contextTime, performanceTime } = context.getOutputTimestamp();
    return 1000 * (contextTime - startS) + momentMs - performanceTime;
  };
  return { ended, elapsed };
}

// A button that plays a sound. Its `heard` is fulfilled once that has been played through.
export function player(label, buffer) {
  const made = button(label, { className: "play" });
  made.heard = new Promise((resolve) => {
    made.addEventListener("click", async () => {
      const { ended } = await play(buffer);
      made.classList.add("playing");
      if (await ended) resolve();
      made.classList.remove("playing");
    });
  });
  return made;
}

// The same for a trial's one hearing. If that is used up, `heard` is fulfilled at once.
export function onePlayer({ sounds, played, hearing }) {
  const made = button("Play", { className: "play", disabled: played });
  made.heard = played ? Promise.resolve() : clicked(made).then(async () => {
    made.disabled = true;
    await wake();
    await hearing.begin();
    const { ended } = await play(sounds[0]);
    made.classList.add("playing");
    if (await ended) hearing.end();
    made.classList.remove("playing");
  });
  return made;
}

// Buttons for pairs of a label and a value, which wake when `ready` is fulfilled.
export function choices(pairs, ready) {
  const buttons = pairs.map(([label]) => button(label, { disabled: true }));
  const made = element("div", { className: "row choices" }, ...buttons);
  ready.then(() => buttons.forEach((own) => { own.disabled = false; }));
  made.chosen = Promise.race(buttons.map((own, n) => clicked(own).then(() => pairs[n][1])));
  return made;
}

export function typing(label) {
  const input = element("input", {
    type: "text", maxLength: 2000, autocomplete: "off", spellcheck: false, dir: "auto", ariaLabel: label,
    placeholder: label,
  });
  const next = button("Next", { className: "main" });
  const form = element("form", { className: "row" }, input, next);
  const typed = new Promise((resolve) => {
    form.addEventListener("submit", (event) => { event.preventDefault(); resolve(input.value); });
  });
  return { form, input, next, typed };
}
