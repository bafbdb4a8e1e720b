// The studio page: what each event of machine.js does. Only `send` changes the state.

import { STATES } from "./machine.js";
import { asWav, countRate, openMicrophone, peakOf } from "./microphone.js";
import * as outbox from "./outbox.js";
import { ask, request } from "./server.js";
import { element, showNotices, showPrompt, showSound, showTakes } from "./view.js";

const TAIL_MS = 250; // People press the key as they finish the last word.
const MAX_SECONDS = 120;
const MAX_SAMPLES = 8e6; // In two channels, about as much as the server takes.
const RETRY_MS = 2000;
const PATIENCE_MS = 5000;
const FINISHED = "The script is finished. Now run voicewright build.";
const KEYS = {
  " ": "record", r: "record", p: "play", a: "again", s: "skip", e: "example", k: "keep",
  t: "retry", arrowleft: "previous", arrowright: "next",
};

let state = "loading";
let nChanges = 0; // Of state. Work that was begun in an earlier one has no say in this one.
let session = null; // As /api/state gives it.
let prompt = null; // The one on show.
let last = null; // The take made or chosen last, until the speaker moves on by hand. A new one has a key.
let draft = null; // The take being recorded, with the words that were on show as it began.
let unsaved = []; // The outbox, as it was last read.
let awaited = null; // The key of the take whose verdict the `saving` state waits for.
let notice = { message: "", tone: "" };
let trouble = ""; // Why the server could not be used, the last time that it was tried.
let lateVerdicts = []; // On takes that were saved while the speaker did something else.
let microphone = null;
let recentPeak = 0;
let speakers = null;
let playing = null;
let nPlays = 0;

const indexOf = (id) => session.prompts.findIndex((other) => other.id === id);
const find = (id) => session.prompts[indexOf(id)];
const ownUnsaved = (id) => unsaved.filter((take) => take.studio === session.studio && (!id || take.id === id));
const isCapturing = () => state === "recording" || state === "stopping";
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The prompt that Play, Again, Keep and the list of takes are about. */
const subject = () => find(last?.id) ?? prompt;

function subjectTakes() {
  const waiting = ownUnsaved(subject().id).map(({ key, text, seconds, time }) => ({ key, text, seconds, time, standing: "unsaved" }));
  return [...subject().takes, ...waiting];
}

/** The take just made, or else the one in use. */
function playable() {
  const takes = subjectTakes();
  const newest = takes.at(-1);
  if (last?.key || newest?.standing === "unsaved") return newest;
  return takes.find((take) => take.standing === "used") ?? newest;
}

const GUARDS = {
  play: playable,
  again: playable,
  example: () => prompt.example,
  keep: () => subjectTakes().at(-1)?.standing === "refused" && subjectTakes().at(-1).text === subject().text,
  // An unsaved take would replace the chosen one when it arrived.
  choose: () => !ownUnsaved(subject().id).length,
  retry: () => ownUnsaved().length,
};

const isAllowed = (event) => event in STATES[state] && (!GUARDS[event] || Boolean(GUARDS[event]()));

/** An effect may return the next event, which counts only if nothing else has changed the state. */
async function send(event, detail) {
  if (!isAllowed(event)) return;
  if (STATES[state][event] !== state) [state, nChanges] = [STATES[state][event], nChanges + 1];
  const begun = nChanges;
  const work = (async () => EFFECTS[event](detail))();
  show();
  const next = await work.catch((error) => ["failed", error.message]);
  if (next && begun === nChanges) await send(...next);
  show();
}

function tell(message, tone = "", withPrompt = false) {
  notice = { message, tone, withPrompt };
}

function show() {
  if (session) {
    showPrompt(session, prompt);
    showTakes(`Takes of prompt ${indexOf(subject().id) + 1}`, subjectTakes(), subject().text);
    for (const name of ["example", "keep", "retry"]) element(name).hidden = !GUARDS[name]();
  }
  // A screen reader that spoke during a take would be recorded.
  showNotices(notice, session ? background() : "", { isSilent: isCapturing() || state === "opening" });
  element("record-label").textContent = isCapturing() ? "Stop" : "Record";
  document.body.dataset.state = state;
  for (const button of document.querySelectorAll("button")) {
    button.setAttribute("aria-disabled", !isAllowed(button.dataset.event ?? button.id));
  }
}

function background() {
  const count = (n) => (n === 1 ? "1 take is" : `${n} takes are`);
  const own = trouble ? ownUnsaved().length : 0;
  const foreign = unsaved.length - ownUnsaved().length;
  const where = outbox.isFragile() ? "kept only while this page stays open" : "kept in this browser";
  return [
    ...lateVerdicts,
    !notice.message.includes(trouble) && trouble,
    own && `${count(own)} ${where}, and will be saved as soon as possible.`,
    foreign && `${count(foreign)} waiting here for the studio of ${unsaved.find((take) => take.studio !== session.studio).speaker}.`,
  ].filter(Boolean).join(" ");
}

/** Read the server's state. The words on show stay as they are during a take. */
async function refresh() {
  const fresh = await ask("state", {}, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (isCapturing()) return;
  const [shown, wasOwn] = [prompt, fresh.studio === session?.studio];
  session = fresh;
  if (!wasOwn) last = null;
  prompt = (wasOwn && find(shown.id)) || find(waiting()[0]) || session.prompts[0];
  if (shown && (!wasOwn || shown.id !== prompt.id || shown.text !== prompt.text)) {
    last = null;
    EFFECTS.changed();
  }
}

const waiting = () => session.waiting.filter((id) => !ownUnsaved(id).length);

/** The next prompt that waits: a flagged one, or else the next in the script. */
function following({ flaggedFirst }) {
  const others = waiting().filter((id) => id !== prompt.id).map(find);
  const inOrder = session.prompts.filter((other) => others.includes(other));
  const flagged = flaggedFirst && others.find((other) => other.flag);
  return flagged || (inOrder.find((other) => indexOf(other.id) > indexOf(prompt.id)) ?? inOrder[0]);
}

function goTo(other) {
  [prompt, last, draft] = [other, null, null];
  tell("", "", true);
}

function skip() {
  const next = following({ flaggedFirst: false });
  goTo(next ?? prompt);
  if (next) return;
  if (waiting().length) tell("This is the only prompt that is left.", "", true);
  else if (ownUnsaved().length) tell("Every prompt is read, but not every take is saved yet.", "warn");
  else tell(FINISHED, "good");
}

async function open(target) {
  stopPlaying();
  const shown = { studio: session.studio, speaker: session.speaker, id: target.id, text: target.text };
  // Again goes back to words that the speaker read a moment ago, unless the script has changed.
  const isKnown = target === prompt || target.text === last.text;
  [prompt, last] = [target, null];
  tell(microphone ? "One moment…" : "Opening the microphone. If the browser asks, allow it.");
  const failure = await refresh().catch((error) => error);
  trouble = failure?.message ?? "";
  if (!isKnown || session.studio !== shown.studio || prompt.id !== shown.id || prompt.text !== shown.text) return ["changed"];
  // Opening it needs a script from the server, so that is the likelier fault.
  microphone ??= await openMicrophone(hear, () => { microphone = null; send("lost"); })
    .catch((error) => { throw failure ?? error; });
  return prompt.text === shown.text ? ["opened", shown] : ["changed"];
}

function hear(block) {
  const peak = peakOf(block.channels);
  recentPeak = Math.max(recentPeak, peak);
  if (!isCapturing()) return;
  draft.blocks.push(block);
  draft.peaks.push(peak);
  draft.nSamples += block.channels[0].length;
  if (draft.nSamples > Math.min(MAX_SECONDS * draft.rateHz, MAX_SAMPLES - draft.rateHz)) send("record");
}

async function store({ interrupted }) {
  const { shown, blocks, rateHz, nSamples } = draft;
  if (!nSamples) throw new Error("The microphone sent no sound. Check its plug, and record again.");
  const take = {
    ...shown, interrupted, key: crypto.randomUUID(), time: Date.now() / 1000, seconds: nSamples / rateHz,
    countedHz: countRate(blocks), wav: asWav(blocks.map((block) => block.channels), rateHz),
  };
  unsaved.push(take);
  lateVerdicts = [];
  return save(take, outbox.put(take));
}

async function save(take, stored) {
  [awaited, last] = [take.key, { id: take.id, text: take.text, key: take.key }];
  tell("Saving…");
  setTimeout(() => {
    if (state === "saving" && awaited === take.key) tell("The studio is still checking the take. You can wait, or Skip to go on.");
    show();
  }, PATIENCE_MS);
  await stored;
  await flush();
  // Another tab may have sent it, and had the verdict.
  if (awaited !== take.key) return;
  const isLeft = unsaved.some((other) => other.key === take.key);
  return ["failed", isLeft ? `Not saved. ${trouble}` : "Another tab has saved this take. The list below shows how it fared."];
}

/** Send the outbox in order, from one tab at a time. A take leaves it once the server has it. */
const flush = () => navigator.locks.request("voicewright-outbox", async () => {
  const blocked = new Set(); // Prompts whose later takes must not overtake one that failed.
  let failure = "";
  unsaved = await outbox.list();
  for (const take of ownUnsaved()) {
    if (blocked.has(take.id)) continue;
    const { studio, id, text, interrupted, countedHz } = take;
    try {
      const query = { studio, id, text, interrupted, counted_hz: countedHz };
      const verdict = await ask("take", query, { method: "POST", body: take.wav });
      await outbox.remove(take);
      await refresh().catch(() => {});
      unsaved = await outbox.list();
      report(take, verdict);
    } catch (error) {
      blocked.add(id);
      failure ||= error.message;
    }
  }
  trouble = failure;
});

function describe({ used, problems }) {
  const faults = problems.map((problem) => problem.message).join(" ");
  if (!used) return [`Refused. ${faults} Record it again.`, "bad"];
  return faults ? [`Saved, but better done again. ${faults} Skip goes on.`, "warn"] : ["Saved.", "good"];
}

/** A verdict that nobody waits for never moves the prompt, as the speaker may be about to read. */
function report(take, verdict) {
  const [message, tone] = describe(verdict);
  const isAwaited = state === "saving" && awaited === take.key;
  if (awaited === take.key) awaited = null;
  if (isAwaited) send("judged", { ...verdict, id: take.id });
  else if (state === "ready" && last?.key === take.key) tell(tone === "good" ? "Saved. Skip goes on." : message, tone);
  else if (tone !== "good") {
    const name = find(take.id) ? `prompt ${indexOf(take.id) + 1}` : `“${take.text}”`;
    lateVerdicts.push(`Your take of ${name}: ${message.replace(" Skip goes on.", "")}`);
  }
}

function conclude(verdict) {
  const [message, tone] = describe(verdict);
  if (tone !== "good" || verdict.id !== prompt.id) return tell(message, tone);
  const next = following({ flaggedFirst: true });
  prompt = next ?? prompt;
  tell(next || ownUnsaved().length ? message : `${message} ${FINISHED}`, tone, Boolean(next));
}

async function choose(key, { goesOn }) {
  const { id, text } = subject();
  tell("Changing the take in use…");
  await ask("keep", { studio: session.studio, id, key }, { method: "POST", signal: AbortSignal.timeout(6 * PATIENCE_MS) });
  await refresh();
  last = { id, text };
  return ["judged", { used: true, problems: [], id: goesOn ? id : null }];
}

function stopPlaying() {
  nPlays++;
  playing?.stop();
  playing = null;
}

async function play(sound) {
  stopPlaying();
  const begun = nPlays;
  speakers ??= new AudioContext();
  const buffer = await speakers.decodeAudioData(await (await sound).arrayBuffer());
  if (begun !== nPlays) return;
  playing = new AudioBufferSourceNode(speakers, { buffer });
  playing.connect(speakers.destination);
  playing.start();
}

const unsavedSound = (key) => unsaved.find((take) => take.key === key)?.wav;
const playTake = (key) => play(unsavedSound(key) ?? request("take", { id: subject().id, studio: session.studio, key }));

function download(key) {
  const href = URL.createObjectURL(unsavedSound(key));
  Object.assign(document.createElement("a"), { href, download: `${subject().id}.wav` }).click();
}

const EFFECTS = {
  loaded: () => (waiting().length || ownUnsaved().length ? tell("", "", true) : tell(FINISHED, "good")),
  record: () => (state === "opening" ? open(prompt) : sleep(TAIL_MS).then(() => ["stopped"])),
  again: () => open(subject()),
  changed: () => tell("The script has changed. Read the new words, and then record.", "warn", true),
  opened: (shown) => {
    draft = { shown, rateHz: microphone.rateHz, blocks: [], peaks: [], nSamples: 0 };
    element("record").focus();
    tell(microphone.isProcessed ? "Recording, but this browser insists on processing the sound." : "Recording…");
  },
  stopped: () => store({ interrupted: false }),
  lost: () => (state === "saving" ? store({ interrupted: true }) : tell("The microphone was lost. Check its plug, and then record.", "bad")),
  retry: () => save(ownUnsaved().at(-1)),
  judged: conclude,
  failed: (message) => tell(message, "bad"),
  keep: () => choose(subjectTakes().at(-1).key, { goesOn: true }),
  choose: (key) => choose(key, { goesOn: false }),
  play: () => playTake(playable().key),
  hear: playTake,
  download,
  example: () => play(request("example", { id: prompt.id })),
  skip,
  previous: () => goTo(session.prompts.at(indexOf(prompt.id) - 1)),
  next: () => goTo(session.prompts[(indexOf(prompt.id) + 1) % session.prompts.length]),
};

document.addEventListener("keydown", (event) => {
  const name = KEYS[event.key.toLowerCase()];
  const pressesAnotherButton = event.key === " " && event.target.matches("button:not(#record)") && !isCapturing();
  if (!name || pressesAnotherButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) send(name);
});
// Firefox would also click the focused button when Space comes up.
element("record").addEventListener("keyup", (event) => event.key === " " && event.preventDefault());
document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  // After a click with the mouse, Space should still record.
  if (event.detail) element("record").focus({ preventScroll: true });
  send(button.dataset.event ?? button.id, button.dataset.key);
});
window.addEventListener("beforeunload", (event) => (outbox.isFragile() || isCapturing()) && event.preventDefault());
setInterval(() => {
  showSound(draft?.peaks ?? [], recentPeak, draft ? draft.nSamples / draft.rateHz : 0);
  recentPeak = 0;
}, 60);

// Load the session, and from then on mend whatever has failed as soon as the server lets us.
for (unsaved = await outbox.list(); ; await sleep(RETRY_MS)) {
  if (state !== "loading" && !(state === "ready" && (trouble || unsaved.length))) continue;
  try {
    await refresh();
    if (trouble && notice.message === trouble) tell("The studio is back.", "good");
    await send("loaded");
    await flush();
  } catch (error) {
    trouble = error.message;
    if (!session) tell(trouble, "bad");
  }
  show();
}
