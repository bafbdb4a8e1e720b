// The saved phrases and the history. A saying is a `text`, and the `reading` that it was written for,
// so that SSML stays SSML whatever the controls are by now.

import { button, element, part } from "./common/elements.js";

const MAX_HISTORY = 200;
const MAX_HISTORY_CHARS = 500_000;
const RECENT = 5;
const SHOWN_CHARS = 140;
const KEYED_PHRASES = 9;

const shorten = (text) => (text.length > SHOWN_CHARS ? `${text.slice(0, SHOWN_CHARS)}…` : text);

export class Sayings {
  #store;
  #say;
  #tell;
  #forgotten;

  constructor(store, { say, tell, forgotten }) {
    [this.#store, this.#say, this.#tell, this.#forgotten] = [store, say, tell, forgotten];
    for (const [id, state] of [["edit", "ariaPressed"], ["more", "ariaExpanded"]]) {
      part(id).onclick = () => {
        part(id)[state] = String(part(id)[state] === "false");
        this.show();
      };
    }
    part("clear").onclick = () => this.#remove("history", this.list("history"), "The history is cleared.");
    part("keeps-history").onchange = ({ target }) => store.set("keeps-history", target.checked);
  }

  // The history has the latest first, and the phrases stay where the hand has learned to find them.
  list(name) {
    return this.#store.get(name, []).filter((saying) => typeof saying?.text === "string");
  }

  remember(saying) {
    if (!this.#store.get("keeps-history", true)) return;
    // The phrases share the browser's room, and matter more.
    let room = MAX_HISTORY_CHARS;
    const fits = ({ text }, n) => n < MAX_HISTORY && (room -= text.length) >= 0;
    if (saying.text.length <= room) this.#write("history", [saying, ...this.#without("history", saying)].filter(fits));
  }

  keep(saying) {
    const phrases = this.list("phrases");
    if (phrases.some(({ text }) => text === saying.text)) this.#tell("That is a phrase already.");
    else this.#write("phrases", [...phrases, saying], `Saved as phrase ${phrases.length + 1}.`);
  }

  show() {
    const phrases = this.list("phrases"), history = this.list("history");
    const isEditing = part("edit").ariaPressed === "true", isWhole = part("more").ariaExpanded === "true";
    this.#fill("phrases", phrases, (saying, n) => [
      this.#speaker(saying, n < KEYED_PHRASES && `Alt+${n + 1}`),
      ...(isEditing ? [this.#action("↑", "Move up", saying, () => this.#moveUp(saying)), this.#remover("phrases", saying)] : []),
    ]);
    this.#fill("history", history.slice(0, isWhole ? undefined : RECENT), (saying) => [
      this.#speaker(saying),
      this.#action("Save", "Save as phrase", saying, () => this.keep(saying)),
      this.#remover("history", saying),
    ]);
    part("edit").hidden = !phrases.length;
    part("more").hidden = history.length <= RECENT;
    part("keeps-history").checked = this.#store.get("keeps-history", true);
  }

  #without(name, saying) {
    return this.list(name).filter(({ text }) => text !== saying.text);
  }

  #write(name, sayings, message) {
    this.#store.set(name, sayings);
    this.show();
    if (message) this.#tell(message);
  }

  #remove(name, sayings, message) {
    const texts = sayings.map(({ text }) => text);
    this.#write(name, this.list(name).filter(({ text }) => !texts.includes(text)), message);
    this.#forgotten(texts);
  }

  #moveUp(saying) {
    const place = Math.max(this.list("phrases").findIndex(({ text }) => text === saying.text) - 1, 0);
    const phrases = this.#without("phrases", saying);
    phrases.splice(place, 0, saying);
    this.#write("phrases", phrases, `It is now phrase ${place + 1}.`);
  }

  // The focus stays on the same button of the same saying, or goes to the heading if that is gone.
  #fill(name, sayings, buttonsFor) {
    const focused = part(name).contains(document.activeElement) && document.activeElement;
    const column = focused && [...focused.parentNode.children].indexOf(focused), text = focused?.parentNode?.saying.text;
    const lines = sayings.map((saying, n) => element("li", { saying }, ...buttonsFor(saying, n)));
    part(name).replaceChildren(...lines);
    if (focused) (lines.find(({ saying }) => saying.text === text)?.children[column] ?? part(`${name}-title`)).focus();
  }

  #speaker(saying, key) {
    const made = button(shorten(saying.text), { className: "say", dir: "auto", onclick: () => this.#say(saying) });
    if (key) Object.assign(made, { ariaKeyShortcuts: key }).append(element("kbd", { ariaHidden: true }, key));
    return made;
  }

  #action(sign, name, saying, onclick) {
    return button(sign, { title: name, ariaLabel: `${name}: ${shorten(saying.text)}`, onclick });
  }

  #remover(name, saying) {
    return this.#action("✕", "Remove", saying, () => this.#remove(name, [saying], "Removed."));
  }
}
