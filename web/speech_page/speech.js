// Type a text, and have it said. It asks through the same routes as any client.

import { element, part } from "./common/elements.js";
import { Store } from "./common/storage.js";
import { showControls } from "./controls.js";
import { play } from "./player.js";
import { Sayings } from "./sayings.js";

// The controls that say how a text is written, and not how it is to sound.
const READING = ["ssml", "markup"];
const KEPT = ["draft", "voice", "controls", "phrases", "history", "keeps-history"];
const UNKEPT = "This browser is full, or lets the page keep nothing. Your latest changes will not survive a reload.";

const device = new Store("localStorage", "speech"), tab = new Store("sessionStorage", "speech");
const sayings = new Sayings(device, { say, tell, forgotten });
const box = part("text");
let state, controls;
let current = new AbortController();
// Whether the box holds what has been said, which the next sentence replaces.
let isSaid = false;

function tell(message, className = "") {
  // A screen reader must not talk over the voice.
  const shown = element("span", { ariaHidden: String(className === "unread") }, message);
  Object.assign(part("status"), { className }).replaceChildren(shown);
  showLoss();
}

function showLoss() {
  const warning = device.hasLost ? UNKEPT : "";
  if (part("unkept").textContent !== warning) part("unkept").textContent = warning;
}

function explain(error) {
  const advice = "The server cannot be reached, or broke off. See that it is running, and try again.";
  tell(error instanceof TypeError ? advice : error.message, "bad");
}

function keep(key, value) {
  device.set(key, value);
  showLoss();
}

async function ask(path, fields, signal) {
  const token = tab.get("token", "");
  const response = await fetch(path, {
    method: fields ? "POST" : "GET",
    headers: token ? { authorization: `Bearer ${token}` } : {},
    body: fields && JSON.stringify(fields),
    signal,
  });
  part("gate").hidden = response.status !== 401;
  if (response.status === 401) {
    part("token").focus();
    throw new Error(token ? "That token is wrong." : "Give the server's token.");
  }
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `The server failed, with status ${response.status}.` }));
  throw new Error(error.message ?? error);
}

// One thing at a time: each stops the one before. The work returns what to say when it is done.
async function run(message, work, className) {
  current.abort();
  const own = (current = new AbortController());
  tell(message, className);
  try {
    tell(await work(own.signal), className);
  } catch (error) {
    if (own !== current) return;
    if (own.signal.aborted) tell("Stopped.");
    else explain(error);
    own.abort();
  }
}

function someControls(isReading) {
  return Object.fromEntries(Object.entries(controls()).filter(([name]) => READING.includes(name) === isReading));
}

const fieldsFor = ({ reading }) => ({ voice: part("voice").value, ...someControls(false), ...reading });
const countChars = (text) => [...text].length;

// Hands on what is in the box, or says why it cannot be said.
async function withTyped(use) {
  if (!state) await connect();
  if (!state) return;
  const count = countChars(box.value), [has, limit] = [count, state.max_chars].map((n) => n.toLocaleString("en"));
  if (!box.value.trim()) {
    tell("Type something first.", "bad");
    box.focus();
  } else if (count > state.max_chars) {
    tell(`The text has ${has} characters, and may have ${limit}. Say it in parts, or start the server with a higher --max-chars.`, "bad");
  } else {
    use({ text: box.value.trim(), reading: someControls(true) });
  }
}

function say(saying) {
  run("Speaking…", async (signal) => {
    const fields = { ...fieldsFor(saying), input: saying.text, response_format: "pcm" };
    return `Spoke for ${(await play(() => ask("v1/audio/speech", fields, signal), signal)).toFixed(1)} s.`;
  }, "unread");
}

function sayTyped(saying) {
  say(saying);
  sayings.remember(saying);
  markTyped(true);
}

function save(saying) {
  run("Saving…", async (signal) => {
    const response = await ask("synthesize", { ...fieldsFor(saying), text: saying.text }, signal);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: "speech.wav" }).click();
    URL.revokeObjectURL(href);
    return "Saved as speech.wav.";
  });
}

function markTyped(said) {
  isSaid = said;
  if (box.value && (!isSaid || device.get("keeps-history", true))) keep("draft", { text: box.value, isSaid });
  else device.remove("draft");
  showTyped();
}

function showTyped() {
  if (isSaid) {
    box.focus();
    box.select();
  }
  if (!state) return;
  const count = countChars(box.value);
  part("count").textContent = `${count.toLocaleString("en")} of ${state.max_chars.toLocaleString("en")} characters`;
  part("count").className = count > state.max_chars ? "bad" : "";
}

// Steps through the history, unless that would lose unsaid words or the user is moving among lines.
function recall(step) {
  if (box.value && !(isSaid && box.selectionEnd - box.selectionStart === box.value.length)) return false;
  const history = sayings.list("history");
  const place = history.findIndex(({ text }) => text === box.value.trim()) + step;
  if (place < history.length) box.value = history[place]?.text ?? "";
  markTyped(true);
  return true;
}

function showVoice() {
  const { controls: offered } = state.voices[part("voice").selectedIndex];
  controls = showControls(part("controls"), state, offered, device.get("controls", {}), (chosen) => keep("controls", chosen));
}

async function connect() {
  try {
    state = await (await ask("api/state")).json();
  } catch (error) {
    explain(error);
    return;
  }
  const wanted = device.get("voice", "");
  part("voice").replaceChildren(...state.voices.map(
    ({ name, kind, language }) => new Option(`${name} (${language}, ${kind})`, name, false, name === wanted)));
  part("chooser").hidden = part("rest").hidden = false;
  showVoice();
  showTyped();
  const isMissing = wanted && wanted !== part("voice").value;
  tell(isMissing ? `The server no longer has your voice, ${wanted}. ${part("voice").value} will speak.` : "", "bad");
  box.focus();
}

// What was said must not linger in the box once it is removed.
function forgotten(texts) {
  if (!isSaid || !texts.includes(box.value.trim())) return;
  box.value = "";
  markTyped(false);
}

function forget() {
  for (const key of KEPT) device.remove(key);
  tab.remove("token");
  box.value = "";
  location.reload();
}

// Returns whether the key was one of the page's.
function obey({ key, target, altKey, ctrlKey, metaKey, shiftKey, repeat }) {
  const isPlain = !(altKey || ctrlKey || metaKey);
  const phrase = state && altKey && /^[1-9]$/.test(key) && sayings.list("phrases")[key - 1];
  const speaks = key === "Enter" && (ctrlKey || metaKey || (target === box && !shiftKey));
  // A key that is held down too long speaks once.
  if (phrase && !repeat) say(phrase);
  if (speaks && !repeat) withTyped(sayTyped);
  if (key === "Escape") current.abort();
  if (isPlain && !shiftKey && target === box && /^Arrow(Up|Down)$/.test(key)) return recall(key === "ArrowUp" ? 1 : -1);
  // Typing goes to the box from any button or slider.
  if (isPlain && /^\S$/u.test(key) && !target.matches("select, #token")) box.focus();
  return Boolean(phrase || speaks);
}

document.addEventListener("keydown", (event) => {
  // Enter also picks a word from an input method. Safari tells of that only by the key code.
  if (!event.isComposing && event.keyCode !== 229 && obey(event)) event.preventDefault();
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target === part("order")) return withTyped(sayTyped);
  tab.set("token", part("token").value);
  return connect();
});
// The first tap leaves what was said selected. A second places the caret, to change it.
box.onmousedown = (event) => {
  if (!isSaid || document.activeElement === box) return;
  event.preventDefault();
  showTyped();
};
// A phrase or a stop in the middle of a sentence leaves the caret, and a phone's keyboard, where it is.
document.addEventListener("mousedown", (event) => {
  if (document.activeElement === box && event.target.closest(".say, #stop")) event.preventDefault();
});
box.oninput = () => markTyped(false);
part("stop").onclick = () => current.abort();
part("save").onclick = () => withTyped(save);
part("keep").onclick = () => withTyped((saying) => {
  sayings.keep(saying);
  markTyped(true);
});
part("voice").onchange = () => {
  keep("voice", part("voice").value);
  showVoice();
};
part("reset").onclick = () => {
  device.remove("controls");
  showVoice();
  tell("The controls are reset.");
};
part("forget").onclick = () => confirm("Remove your text, phrases, history and settings from this browser?") && forget();
addEventListener("storage", () => sayings.show());

// What was typed before this script came is newer than the draft.
const draft = device.get("draft", {});
if (!box.value || box.value === draft.text) [box.value, isSaid] = [draft.text ?? "", draft.isSaid === true];
markTyped(isSaid);
sayings.show();
connect();
