// Each kind of trial fills `stage`, and resolves to the answer.

import { button, element } from "./common/elements.js";
import { choices, clicked, hint, onePlayer, play, player, row, typing, wait, wake } from "./widgets.js";

const OPINIONS = ["Very unnatural", "Unnatural", "Neither", "Natural", "Very natural"];
const DEGREES = { 1: [""], 2: ["slightly", "much"], 3: ["slightly", "clearly", "much"] };
const LISTEN = "Listen to the end, and then answer.";
const USED = "This item has been played, and is played only once.";
const RESPONSE_MS = 1500;

const reference = (trial) => (trial.reference ? [player("Play reference", trial.reference)] : []);

const shown = (...parts) => element("p", { className: "shown", dir: "auto" }, ...parts);

function chosenAfterListening(stage, trial, pairs) {
  const label = (n) => (trial.sounds.length > 1 ? `Play sample ${n + 1}` : "Play");
  const players = [...reference(trial), ...trial.sounds.map((sound, n) => player(label(n), sound))];
  const options = choices(pairs, Promise.all(players.map((own) => own.heard)));
  stage.append(...(players.length ? [row(...players), hint(LISTEN)] : [shown(trial.shown)]), options);
  return options.chosen;
}

function mos(stage, trial) {
  const ends = (n) => (n === 0 ? " Worst" : n === 4 ? " Best" : "");
  const label = (text, n) => `${n + 1}${/natural/i.test(trial.question) ? ` ${text}` : ends(n)}`;
  return chosenAfterListening(stage, trial, OPINIONS.map((text, n) => [label(text, n), n + 1]));
}

const ab = (stage, trial) => chosenAfterListening(
  stage, trial, [["Sample 1", "first"], ["No preference", "none"], ["Sample 2", "second"]]);

function comparative(stage, trial) {
  const degrees = DEGREES[Math.floor(trial.points / 2)];
  const side = (sample, sign) => degrees.map((word, n) => [`Sample ${sample}${word && `, ${word}`}`, sign * (n + 1)]);
  return chosenAfterListening(stage, trial, [...side(1, -1).reverse(), ["The same", 0], ...side(2, 1)]);
}

async function mushra(stage, trial) {
  const next = button("Next", { className: "main", disabled: true });
  stage.append(...reference(trial).map((own) => row(own)));
  const sliders = trial.sounds.map((sound, n) => {
    const own = player(`Play sample ${n + 1}`, sound);
    const slider = element("input", { type: "range", min: 0, max: 100, disabled: true, ariaLabel: `Sample ${n + 1}` });
    const value = element("output", {}, "–");
    own.heard.then(() => { slider.disabled = false; });
    // A click that leaves it in the middle counts too.
    slider.moved = new Promise((resolve) => ["input", "click"].forEach((name) => {
      slider.addEventListener(name, () => { value.value = slider.value; resolve(); });
    }));
    stage.append(element("div", { className: "row rated" }, own, slider, value));
    return slider;
  });
  stage.append(hint("Listen to each, and set its slider: 0 is worst, and 100 is best."), row(next));
  await Promise.all(sliders.map((slider) => slider.moved));
  next.disabled = false;
  await clicked(next);
  return sliders.map((slider) => Number(slider.value));
}

function transcription(stage, trial) {
  const own = onePlayer(trial);
  const { form, input, next, typed } = typing("What you heard");
  next.disabled = true;
  own.addEventListener("click", () => input.focus());
  own.heard.then(() => { next.disabled = false; });
  stage.append(row(own, hint(trial.played ? USED : "It is played once.")), form, hint("Guess if you are unsure. Leave it empty if you caught nothing."));
  return typed;
}

async function reaction(stage, trial) {
  if (trial.played) {
    const next = button("Next", { className: "main" });
    stage.append(hint(USED), row(next));
    return clicked(next).then(() => null);
  }
  const ready = button("Ready", { className: "main" });
  const target = element("p", { className: "target", dir: "auto", ariaLive: "assertive" });
  stage.append(target, row(ready), hint("On a touch screen, tap anywhere."));
  ready.focus();
  await clicked(ready);
  ready.hidden = true;
  await wake();
  for (const [text, ms] of [["+", 500], ["", 500], [trial.shown, 1000], ["", 500]]) {
    target.textContent = text;
    await wait(ms);
  }
  await trial.hearing.begin();
  const { ended, elapsed } = await play(trial.sounds[0]);
  const listening = new AbortController();
  let answer = null;
  const press = (event) => {
    if (event.type === "keydown" && (event.code !== "Space" || event.repeat)) return;
    event.preventDefault();
    answer ??= Math.max(Math.round(elapsed(event.timeStamp)), 0);
    target.textContent = "✓";
  };
  ["keydown", "pointerdown"].forEach((name) => addEventListener(name, press, { signal: listening.signal }));
  await ended;
  if (answer === null) await wait(RESPONSE_MS);
  listening.abort();
  trial.hearing.end();
  return answer;
}

async function change(stage, trial) {
  const own = onePlayer(trial);
  stage.append(row(own), hint("It is played once. Then you will see a text."));
  await own.heard;
  const options = choices([["Yes", true], ["No", false]], Promise.resolve());
  const text = Object.assign(shown(trial.shown), { tabIndex: -1 });
  stage.replaceChildren(trial.played ? hint(USED) : "", text, options);
  text.focus();
  if (!(await options.chosen)) return { changed: false, word: "" };
  const { form, input, typed } = typing("Which word?");
  options.replaceWith(form);
  input.focus();
  return { changed: true, word: await typed };
}

async function hesitation(stage, trial) {
  const words = trial.shown.split(" ").filter(Boolean);
  const next = button("Next", { className: "main", disabled: true });
  const marked = () => gaps.flatMap((gap, slot) => (gap.ariaPressed === "true" ? [slot] : []));
  const gaps = [...words.map((word) => `Before ${word}`), "At the end"].map((ariaLabel) => {
    const gap = button("+", { className: "gap", ariaLabel, ariaPressed: "false" });
    gap.addEventListener("click", () => {
      const isMarked = gap.ariaPressed === "false";
      Object.assign(gap, { ariaPressed: String(isMarked), textContent: isMarked ? "uh" : "+" });
      next.disabled = !marked().length;
    });
    return gap;
  });
  stage.append(
    shown(...gaps.flatMap((gap, slot) => [gap, " ", words[slot] ?? "", " "])),
    hint("Mark one gap or more. Press a mark again to take it away."), row(next));
  await clicked(next);
  return marked();
}

export const TRIALS = { mos, ab, comparative, mushra, transcription, reaction, change, hesitation };
