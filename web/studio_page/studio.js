// The studio page. Prompts reach the document only through textContent.

import { asWav, openMicrophone, peakOf } from "./microphone.js";

const TAIL_MS = 250; // People press the key as they finish the last word.
const MAX_SECONDS = 120;
const KEYS = {
  " ": "record", r: "record", p: "play", a: "again", s: "skip", e: "example", k: "keep",
  t: "retry", arrowleft: "previous", arrowright: "next",
};

const element = (id) => document.getElementById(id);
const player = new Audio();
let session = null; // As /api/state gives it.
let current = null; // The id of the prompt on show.
let last = null; // The id of the prompt recorded last, until the speaker moves on by hand.
let mode = "busy"; // idle, recording or busy
let microphone = null;
let rateHz = 48000;
let blocks = [];
let peaks = [];
let nSamples = 0;
let recentPeak = 0;
let isRefused = false;
let isStopping = false;
let unsaved = null; // A take that the server has not confirmed.

async function ask(path, id, options) {
  const reply = await fetch(`api/${path}?${new URLSearchParams({ id: id ?? "" })}`, options)
    .catch(() => { throw new Error("The studio has stopped. Start `voicewright record` again on this port."); });
  if (!reply.ok) throw new Error((await reply.json().catch(() => ({}))).error ?? reply.statusText);
  return reply.json();
}

const indexOf = (id) => session.prompts.findIndex((prompt) => prompt.id === id);

function tell(message, tone = "", { withPrompt = false } = {}) {
  element("status").textContent = message;
  element("status").className = tone;
  const prompt = withPrompt ? ["place", "flag", "note", "prompt"].map((id) => element(id).textContent) : [];
  // A screen reader that spoke during a take would be recorded.
  element("announcer").textContent = mode === "recording" ? "" : [message, ...prompt].filter(Boolean).join(" ");
}

function show() {
  const prompt = session.prompts[indexOf(current)];
  const total = session.prompts.length;
  const done = session.prompts.filter((other) => other.recorded).length;
  element("speaker").textContent = session.speaker;
  element("place").textContent = `Prompt ${indexOf(current) + 1} of ${total}${prompt.recorded ? ", recorded" : ""}.`;
  element("prompt").textContent = prompt.text;
  element("prompt").lang = session.language;
  element("note").textContent = prompt.note;
  element("flag").textContent = prompt.flag ? `Please record this one again: ${prompt.flag}` : "";
  element("flag").hidden = !prompt.flag;
  element("progress-text").textContent = `${done} of ${total} recorded, ${session.minutes} min`;
  Object.assign(element("progress"), { max: total, value: done });
  element("coverage-text").textContent = `${session.diphones_covered} of ${session.diphones} diphones`;
  Object.assign(element("coverage"), { max: session.diphones || 1, value: session.diphones_covered });
  element("record-label").textContent = mode === "recording" ? "Stop" : "Record";
  element("example").hidden = !prompt.example;
  element("keep").hidden = !isRefused;
  element("retry").hidden = !unsaved;
  document.body.className = mode;
  for (const button of document.querySelectorAll("button")) {
    button.setAttribute("aria-disabled", !isAllowed(button.id));
  }
}

function isAllowed(action) {
  if (mode !== "idle") return mode === "recording" && action === "record";
  const hasTake = last !== null || session.prompts[indexOf(current)].recorded;
  return !element(action).hidden && (hasTake || (action !== "play" && action !== "again"));
}

function goTo(id) {
  [current, last, isRefused, peaks, nSamples] = [id, null, false, [], 0];
  show();
  tell("", "", { withPrompt: true });
}

function step(offset) {
  const { prompts } = session;
  goTo(prompts[(indexOf(current) + offset + prompts.length) % prompts.length].id);
}

/** The next prompt that waits: a flagged one, or else the next in the script. */
function following({ flaggedFirst }) {
  const others = session.waiting.filter((id) => id !== current);
  const flagged = flaggedFirst && others.find((id) => session.prompts[indexOf(id)].flag);
  const inOrder = session.prompts.map((prompt) => prompt.id).filter((id) => others.includes(id));
  return flagged || (inOrder.find((id) => indexOf(id) > indexOf(current)) ?? inOrder[0]);
}

function hear(channels) {
  const peak = peakOf(channels);
  recentPeak = Math.max(recentPeak, peak);
  if (mode !== "recording") return;
  blocks.push(channels);
  peaks.push(peak);
  nSamples += channels[0].length;
  if (nSamples > MAX_SECONDS * rateHz) act("record");
}

async function start() {
  player.pause();
  mode = "busy";
  microphone ??= await openMicrophone(hear, () => {
    microphone = null;
    tell("The microphone was unplugged.", "bad");
  }).catch((error) => {
    throw new Error(`The microphone cannot be opened (${error.message}). Allow it in the address bar.`);
  });
  [mode, blocks, peaks, nSamples, isRefused] = ["recording", [], [], 0, false];
  unsaved = null;
  rateHz = microphone.rateHz;
  tell(microphone.isProcessed ? "Recording, but this browser insists on processing the sound." : "Recording…");
}

async function stop() {
  if (isStopping) return;
  isStopping = true;
  await new Promise((resolve) => setTimeout(resolve, TAIL_MS));
  isStopping = false;
  unsaved = { id: current, body: asWav(blocks, rateHz) };
  await save();
}

async function save() {
  mode = "busy";
  current = unsaved.id;
  show();
  tell("Saving…");
  const verdict = await ask("take", unsaved.id, { method: "POST", body: unsaved.body })
    .catch((error) => { throw new Error(`Not saved. ${error.message}`); });
  unsaved = null;
  await conclude(verdict);
}

async function conclude({ used, problems }) {
  session = await ask("state");
  [mode, last, isRefused] = ["idle", current, !used];
  const faults = problems.map((problem) => problem.message).join(" ");
  const next = following({ flaggedFirst: true });
  if (!used) return tell(`Refused. ${faults} Record it again.`, "bad");
  if (faults) return tell(`Saved, but better done again. ${faults} Skip goes on.`, "warn");
  current = next ?? current;
  show();
  tell(next ? "Saved." : "Saved. That was the last prompt: now run voicewright build.", "good", { withPrompt: Boolean(next) });
}

async function play(path, id) {
  player.src = `api/${path}?${new URLSearchParams({ id, at: Date.now() })}`;
  await player.play().catch((error) => {
    if (error.name !== "AbortError") throw new Error("That recording cannot be played.");
  });
}

const ACTIONS = {
  record: () => (mode === "recording" ? stop() : start()),
  play: () => play("take", last ?? current),
  again: () => { current = last ?? current; return start(); },
  skip: () => goTo(following({ flaggedFirst: false }) ?? current),
  example: () => play("example", current),
  keep: async () => { mode = "busy"; await conclude(await ask("keep", current, { method: "POST" })); },
  retry: save,
  previous: () => step(-1),
  next: () => step(1),
};

async function act(action) {
  if (!isAllowed(action)) return;
  try {
    await ACTIONS[action]();
  } catch (error) {
    mode = "idle";
    tell(error.message, "bad");
  }
  show();
}

function draw() {
  const canvas = element("waveform");
  const pen = canvas.getContext("2d");
  const { width, height } = canvas;
  const perColumn = Math.max(peaks.length / width, 1);
  pen.clearRect(0, 0, width, height);
  const colours = [getComputedStyle(canvas).color, "#d93025"];
  for (let x = 0; x < width; x++) {
    const peak = Math.max(0, ...peaks.slice(x * perColumn, (x + 1) * perColumn));
    pen.fillStyle = colours[Number(peak >= 0.99)];
    pen.fillRect(x, (height * (1 - peak)) / 2 - 1, 1, height * peak + 2);
  }
  element("level").value = Math.max(20 * Math.log10(recentPeak + 1e-9), element("level").value - 3);
  recentPeak = 0;
  element("clock").textContent = `${(nSamples / rateHz).toFixed(1)} s`;
}

document.addEventListener("keydown", (event) => {
  const action = KEYS[event.key.toLowerCase()];
  const pressesAnotherButton = event.key === " " && event.target.matches("button:not(#record)");
  if (!action || pressesAnotherButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) act(action);
});
// Firefox would also click the focused button when Space comes up.
element("record").addEventListener("keyup", (event) => event.key === " " && event.preventDefault());
for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", (event) => {
    // After a click with the mouse, Space should still record.
    if (event.detail) element("record").focus();
    act(button.id);
  });
}
window.addEventListener("beforeunload", (event) => (unsaved || mode === "recording") && event.preventDefault());
setInterval(draw, 60);

try {
  session = await ask("state");
  mode = "idle";
  goTo(session.waiting[0] ?? session.prompts[0].id);
  if (!session.waiting.length) tell("Every prompt is recorded. Now run voicewright build.", "good");
} catch (error) {
  tell(error.message, "bad");
}
