// Steps through a list that the server hands out in pages, each with the token of the next.

import { html } from "./dom.js";

export class Pager {
  #tokens = [null];
  #following = null;
  #label = html("span.muted", { role: "status" });
  #previous = html("button", { onclick: () => this.#turn(this.#tokens.slice(0, -1)) }, "Previous");
  #next = html("button", { onclick: () => this.#turn([...this.#tokens, this.#following]) }, "Next");
  #load;
  element = html("footer.pager", { hidden: true }, this.#label, this.#previous, this.#next);

  constructor(load) {
    this.#load = load;
  }

  get token() {
    return this.#tokens.at(-1);
  }

  /** Counted from 0. */
  get page() {
    return this.#tokens.length - 1;
  }

  restart() {
    this.#turn([null]);
  }

  loaded(nextToken, label) {
    this.#following = nextToken;
    if (this.#label.textContent !== label) this.#label.textContent = label;
    this.#previous.disabled = !this.page;
    this.#next.disabled = !nextToken;
    this.element.hidden = !this.page && !nextToken;
  }

  #turn(tokens) {
    // A second press of Next before the page has come has no token to follow.
    if (!tokens.length || (tokens.length > 1 && !tokens.at(-1))) return;
    this.#tokens = tokens;
    this.#following = null;
    this.#load();
  }
}
