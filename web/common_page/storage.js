// What a page keeps in the browser. `area` is "localStorage", which all tabs share, or
// "sessionStorage", which is one tab's. What the browser refuses to keep lasts until a reload.

export class Store {
  #area;
  #prefix;
  #refused = new Map();

  constructor(area, name) {
    this.#area = area;
    this.#prefix = `voicewright-${name}-`;
  }

  get hasLost() {
    return this.#refused.size > 0;
  }

  // Nothing is cached, as another tab may have written since.
  get(key, fallback) {
    try {
      const value = this.#refused.get(key) ?? JSON.parse(window[this.#area].getItem(this.#prefix + key));
      return value?.constructor === fallback.constructor ? value : fallback;
    } catch {
      return fallback;
    }
  }

  set(key, value) {
    try {
      window[this.#area].setItem(this.#prefix + key, JSON.stringify(value));
      this.#refused.delete(key);
    } catch {
      this.remove(key);
      this.#refused.set(key, value);
    }
  }

  remove(key) {
    this.#refused.delete(key);
    try {
      window[this.#area].removeItem(this.#prefix + key);
    } catch {
      // A browser that keeps nothing has nothing to remove.
    }
  }
}
