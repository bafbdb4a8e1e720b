// Takes one listener through a test. The server knows how far they are, so a reload goes on.

import { TRIALS } from "./trials.js";
import { button, clicked, decode, element, row, stop } from "./widgets.js";

const TOKEN_KEY = "voicewright-listener";
const part = (id) => document.getElementById(id);
const stage = part("trial");

async function offer(label, ...before) {
  const own = button(label, { className: "main" });
  const line = row(own);
  stage.append(...before, line);
  await clicked(own);
  line.remove();
}

// An answer is held until the server has saved it.
async function ask(path, body) {
  for (;;) {
    try {
      const response = await fetch(`api/${path}`, {
        method: body ? "POST" : "GET",
        headers: { "x-listener": localStorage.getItem(TOKEN_KEY) ?? "" },
        body: body && JSON.stringify(body),
      });
      if (!response.ok) throw new Error((await response.json()).error);
      const content = await (path.startsWith("sound") ? response.arrayBuffer() : response.json());
      part("status").textContent = "";
      return content;
    } catch (error) {
      part("status").textContent = error instanceof TypeError ? "The test cannot be reached." : error.message;
      await offer("Try again");
    }
  }
}

function show(heading, state) {
  stop();
  stage.replaceChildren();
  document.title = part("title").textContent = state.title;
  part("question").textContent = heading;
  part("question").focus();
  part("gauge").hidden = !(state.trial < state.trials);
  if (part("gauge").hidden) return;
  part("place").textContent = `${state.practice ? "Practice: " : ""}${state.trial + 1} of ${state.trials}`;
  Object.assign(part("progress"), { max: state.trials, value: state.trial });
}

async function run(state) {
  show(state.question, state);
  const load = async (place) => decode(await ask(`sound/${place}`));
  const sounds = [];
  for (let place = 0; place < state.sounds; place++) sounds.push(await load(place));
  const reference = state.reference && (await load("reference"));
  const answer = await TRIALS[state.kind](stage, { ...state, sounds, reference });
  stage.replaceChildren();
  return ask("answer", { trial: state.trial, answer });
}

for (;;) {
  let state = await ask("state");
  if (state.trials === undefined) {
    show("Welcome", state);
    await offer("Start", element("p", {},
      state.read ? "You will read some sentences. There is no sound. "
        : "Please wear headphones in a quiet room, and keep the volume as it is after the first item. ",
      "A few items may ask you for a certain answer. Nothing is saved but your answers and their times."));
    localStorage.setItem(TOKEN_KEY, (await ask("join", {})).token);
    state = await ask("state");
  }
  while (state.trial < state.trials) state = await run(state);
  show("Thank you", state);
  await offer("Next listener", element("p", {}, "That was the last item, and your answers are saved."));
  localStorage.removeItem(TOKEN_KEY);
}
