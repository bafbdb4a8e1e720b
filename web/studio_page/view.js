// Drawing the studio. Prompts reach the document only through textContent.

const STANDINGS = { used: "In use", earlier: "Replaced", refused: "Refused", unsaved: "Not saved yet" };

export const element = (id) => document.getElementById(id);

/** A screen reader would read out even the same text again. */
function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function showPrompt(session, prompt) {
  const { prompts } = session;
  const done = prompts.filter((other) => other.recorded).length;
  const number = prompts.findIndex((other) => other.id === prompt.id) + 1;
  write("speaker", session.speaker);
  write("place", `Prompt ${number} of ${prompts.length}${prompt.recorded ? ", recorded" : ""}.`);
  write("prompt", prompt.text);
  element("prompt").lang = session.language;
  write("note", prompt.note);
  write("flag", prompt.flag ? `Please record this one again: ${prompt.flag}` : "");
  write("progress-text", `${done} of ${prompts.length} recorded, ${session.minutes} min`);
  Object.assign(element("progress"), { max: prompts.length, value: done });
  write("coverage-text", `${session.diphones_covered} of ${session.diphones} diphones`);
  Object.assign(element("coverage"), { max: session.diphones || 1, value: session.diphones_covered });
}

export function showNotices({ message, tone, withPrompt }, background, { isSilent }) {
  write("status", message);
  element("status").className = tone;
  write("background", background);
  const prompt = withPrompt ? ["place", "flag", "note", "prompt"].map((id) => element(id).textContent) : [];
  write("announcer", isSilent ? "" : [message, background, ...prompt].filter(Boolean).join(" "));
}

/** Rows are made anew only when they change, so that the keyboard keeps its place. */
export function showTakes(heading, takes, text) {
  const list = element("takes");
  const content = JSON.stringify([takes, text]);
  write("takes-heading", heading);
  element("history").hidden = !takes.length;
  if (list.dataset.content === content) return;
  list.dataset.content = content;
  const hadFocus = list.contains(document.activeElement);
  list.replaceChildren(...takes.map((take, n) => takeRow(take, `Take ${n + 1}`, text)).reverse());
  if (hadFocus) element("record").focus();
}

function takeRow(take, name, text) {
  const row = element("take-row").content.firstElementChild.cloneNode(true);
  const when = new Date(1000 * take.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const why = take.why ? ` (${take.why.replaceAll(" ", ", ")})` : "";
  row.className = take.standing;
  row.querySelector("b").textContent = `${name}: ${STANDINGS[take.standing]}${why}`;
  row.querySelector("small").textContent = `${take.seconds.toFixed(1)} s, ${when}${take.text === text ? "" : `, read as “${take.text}”`}`;
  const offered = { hear: true, choose: ["earlier", "refused"].includes(take.standing), download: take.standing === "unsaved" };
  for (const button of row.querySelectorAll("button")) {
    if (!offered[button.dataset.event]) button.remove();
    button.dataset.key = take.key;
    button.setAttribute("aria-label", `${button.textContent} ${name.toLowerCase()}`);
  }
  return row;
}

export function showSound(peaks, recentPeak, seconds) {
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
  write("clock", `${seconds.toFixed(1)} s`);
}
