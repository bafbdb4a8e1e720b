// Takes one listener through a test. The server knows how far they are, so a reload goes on.
//
// A listener is a token, which only its own test knows. The tab keeps the tokens that it is taking
// through, and the browser those that have not finished, for a new tab to offer.

import { button, element, part } from "./common/elements.js";
import { Store } from "./common/storage.js";
import { TRIALS } from "./trials.js";
import { clicked, decode, row, stop } from "./widgets.js";

const device = new Store("localStorage", "listening"), tab = new Store("sessionStorage", "listening");
const stage = part("trial");
let token = "";
// Ends the trial on show, with a reason, when another tab has overtaken this one.
let overtake = () => {};

const tokensIn = (store) => store.get("tokens", []);
const drop = (store) => store.set("tokens", tokensIn(store).filter((own) => own !== token));
const add = (store) => store.set("tokens", [...new Set([...tokensIn(store), token])]);

async function offer(label, ...before) {
  const own = button(label, { className: "main" });
  const line = row(own);
  stage.append(...before, line);
  await clicked(own);
  line.remove();
}

// It asks until the server has answered. If this tab is behind another, it never resolves.
async function ask(path, body, listener = token) {
  for (;;) {
    try {
      const response = await fetch(`api/${path}`, {
        method: body ? "POST" : "GET",
        headers: { "x-listener": listener },
        body: body && JSON.stringify(body),
      });
      if (response.ok) return await (path.startsWith("sound") ? response.arrayBuffer() : response.json());
      const { error } = await response.json();
      if (response.status === 409) return new Promise(() => overtake(error));
      throw new Error(error);
    } catch (error) {
      const lost = "The test cannot be reached. Your place and your answers are kept.";
      part("status").textContent = error instanceof TypeError ? lost : error.message;
      await offer("Try again");
      part("status").textContent = "";
    }
  }
}

function show(heading, state) {
  stop();
  stage.replaceChildren();
  document.title = part("title").textContent = state.title;
  part("question").textContent = heading;
  part("question").focus();
  part("gauge").hidden = part("who").hidden = !(state.trial < state.trials);
  if (part("gauge").hidden) return;
  part("listener").textContent = `You are listener ${state.listener}.`;
  part("place").textContent = `${state.practice ? "Practice: " : ""}${state.trial + 1} of ${state.trials}`;
  Object.assign(part("progress"), { max: state.trials, value: state.trial });
}

// What the server does not know of a trial yet is held in the browser, where a reload finds it.
async function run(state) {
  const { trial } = state;
  const held = () => (device.get(token, {}).trial === trial ? device.get(token, {}) : { trial });
  // A tab that is behind must not overwrite what the one ahead holds.
  const hold = (facts) => device.get(token, {}).trial > trial || device.set(token, { ...held(), ...facts });
  show(state.question, state);
  let { answer } = held();
  if (answer === undefined) {
    const load = async (place) => decode(await ask(`sound/${place}?trial=${trial}`));
    const sounds = [];
    for (let place = 0; place < state.sounds; place++) sounds.push(await load(place));
    const reference = state.reference && (await load("reference"));
    const hearing = { begin: () => ask("hear", { trial }), end: () => hold({ isHeard: true }) };
    answer = await TRIALS[state.kind](stage, { ...state, sounds, reference, hearing });
    stage.replaceChildren();
    hold({ answer });
  }
  part("status").textContent = "";
  return ask("answer", { trial, answer, interrupted: !held().isHeard });
}

async function runOrCatchUp(state) {
  const overtaken = new Promise((resolve) => { overtake = resolve; });
  return Promise.race([run(state), overtaken.then((reason) => {
    part("status").textContent = reason;
    return ask("state");
  })]);
}

// Those of the tokens that this test knows, each with its state.
async function known(tokens) {
  const found = [];
  for (const own of tokens) found.push({ token: own, ...(await ask("state", undefined, own)) });
  return found.filter((state) => state.listener);
}

async function welcome() {
  const state = await ask("state", undefined, "");
  // Earlier releases kept one token, as plain text.
  const earlier = await Promise.resolve().then(() => localStorage.getItem("voicewright-listener")).catch(() => null);
  const begun = (await known(new Set([...tokensIn(device), earlier ?? ""]))).filter((own) => own.trial < own.trials);
  show("Welcome", state);
  const started = offer(begun.length ? "Start as a new listener" : "Start", element("p", {},
    state.read ? "You will read some sentences. There is no sound. "
      : "Please wear headphones in a quiet room, and keep the volume as it is after the first item. ",
    "A few items may ask you for a certain answer. Nothing is saved but your answers and their times."));
  const offers = begun.map((own) => button(`Go on as listener ${own.listener}, at ${own.trial + 1} of ${own.trials}`));
  if (begun.length) stage.append(element("p", {}, "Did you begin this test earlier, on this computer?"), row(...offers));
  const chosen = await Promise.race([started, ...offers.map((own, n) => clicked(own).then(() => begun[n]))]);
  stage.replaceChildren();
  return (chosen ?? (await ask("join", {}))).token;
}

part("leave").onclick = () => {
  drop(tab);
  location.reload();
};

for (;;) {
  token = (await known(tokensIn(tab)))[0]?.token ?? (await welcome());
  [tab, device].forEach(add);
  let state = await ask("state");
  while (state.trial < state.trials) state = await runOrCatchUp(state);
  drop(device);
  device.remove(token);
  show("Thank you", state);
  await offer("Next listener", element("p", {}, "That was the last item, and your answers are saved."));
  part("status").textContent = "";
  drop(tab);
}
