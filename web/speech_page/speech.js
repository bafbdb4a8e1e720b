// Type a text, move the controls, and listen. It asks through the same routes as any client.

import { showControls } from "./controls.js";
import { play } from "./player.js";

const part = (id) => document.getElementById(id);
let state, controls;
let current = new AbortController();

function tell(message, className = "") {
  Object.assign(part("status"), { textContent: message, className });
}

function explain(error) {
  tell(error instanceof TypeError ? "The server cannot be reached." : error.message, "bad");
}

async function ask(path, fields, signal) {
  const response = await fetch(path, {
    method: fields ? "POST" : "GET",
    headers: part("token").value ? { authorization: `Bearer ${part("token").value}` } : {},
    body: fields && JSON.stringify({ voice: part("voice").value, ...controls(), ...fields }),
    signal,
  });
  part("gate").hidden = response.status !== 401;
  if (response.status === 401) throw new Error(part("token").value ? "That token is wrong." : "");
  if (response.ok) return response;
  const { error } = await response.json();
  throw new Error(error.message ?? error);
}

// One thing at a time: each stops the one before. The work returns what to say when it is done.
async function run(message, work) {
  current.abort();
  const own = (current = new AbortController());
  part("stop").disabled = false;
  tell(message);
  try {
    tell(await work(own.signal));
  } catch (error) {
    if (own !== current) return;
    if (own.signal.aborted) tell("Stopped.");
    else explain(error);
  }
  part("stop").disabled = true;
}

async function speak(signal) {
  const response = await ask("v1/audio/speech", { input: part("text").value, response_format: "pcm" }, signal);
  return `Spoke for ${(await play(response.body, signal)).toFixed(1)} s.`;
}

async function save(signal) {
  const response = await ask("synthesize", { text: part("text").value }, signal);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: "speech.wav" }).click();
  URL.revokeObjectURL(href);
  return "Saved as speech.wav.";
}

function showVoice() {
  controls = showControls(part("controls"), state.widgets, state.voices[part("voice").selectedIndex].controls);
}

function showCount() {
  const count = [...part("text").value].length;
  part("count").textContent = `${count.toLocaleString()} of ${state.max_chars.toLocaleString()} characters`;
  part("count").className = count > state.max_chars ? "bad" : "";
}

async function enter() {
  state = await (await ask("api/state")).json();
  const options = state.voices.map(({ name, kind, language }) => new Option(`${name} (${language}, ${kind})`, name));
  part("voice").replaceChildren(...options);
  for (const id of ["chooser", "order", "controls"]) part(id).hidden = false;
  showVoice();
  showCount();
  tell("");
  part("text").focus();
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target === part("gate")) enter().catch(explain);
  else run("Speaking…", speak);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") current.abort();
  if (state && event.key === "Enter" && (event.ctrlKey || event.metaKey)) part("order").requestSubmit();
});
part("stop").onclick = () => current.abort();
part("save").onclick = () => run("Saving…", save);
part("voice").onchange = part("reset").onclick = showVoice;
part("text").oninput = showCount;
enter().catch(explain);
