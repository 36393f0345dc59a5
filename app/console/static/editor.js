// The model: text with line numbers, or a file too large or too compressed to edit.

import { fill, html } from "./dom.js";
import { bytes } from "./format.js";

const LARGEST_EDITABLE = 300_000;
const DRAFT = "halfspace.draft";
const PLACEHOLDER = "Paste a model in LP, MPS or JSON format, drop a file here, or pick an example.";

/** A file's text, or null if it is not text. */
async function textOf(blob) {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(await blob.arrayBuffer());
    return text.includes("\0") ? null : text;
  } catch {
    return null;
  }
}

export class Editor {
  #file = null;
  #lines = 0;
  #gutter = html("pre.gutter", { "aria-hidden": "true" });
  #mark = html("div.mark", { hidden: true });
  #markedLine = 0;
  #text = html("textarea", {
    "aria-label": "Model",
    placeholder: PLACEHOLDER,
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    oninput: () => this.#changed(),
    onscroll: () => this.#align(),
  });
  element = html("div.editor");

  constructor() {
    this.#setText(sessionStorage.getItem(DRAFT) ?? "");
  }

  async open(file) {
    const text = file.size <= LARGEST_EDITABLE ? await textOf(file) : null;
    if (text !== null) return this.#setText(text);
    this.#file = file;
    const remove = html("button", { type: "button", onclick: () => this.#setText(this.#text.value) }, "Remove");
    const about = html("p.muted", null, `${bytes(file.size)}, sent as it is`);
    fill(this.element, html("div.attachment", null, html("strong", null, file.name), about, remove));
  }

  /** The model, as a blob. */
  get content() {
    return this.#file ?? new Blob([this.#text.value]);
  }

  /** The text of a line, counted from 1, or undefined in a compressed file. */
  async line(line) {
    return (await textOf(this.content))?.split(/\r\n?|\n/, line)[line - 1];
  }

  /** Highlight a line and put the cursor on it. */
  goTo(line) {
    if (this.#file) return;
    const start = this.#text.value.split("\n", line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.#markedLine = line;
    this.#text.focus({ preventScroll: true });
    this.#text.setSelectionRange(start, start);
    this.#text.scrollTop = (line - 4) * this.#lineHeight;
    this.#align();
  }

  get #lineHeight() {
    return parseFloat(getComputedStyle(this.#text).lineHeight);
  }

  #setText(text) {
    this.#file = null;
    this.#text.value = text;
    fill(this.element, this.#mark, this.#gutter, this.#text);
    this.#changed();
  }

  #changed() {
    const text = this.#text.value;
    const lines = text.split("\n").length;
    if (lines !== this.#lines) this.#gutter.textContent = Array.from({ length: lines }, (_, i) => i + 1).join("\n");
    this.#lines = lines;
    this.#markedLine = 0;
    this.#align();
    sessionStorage.setItem(DRAFT, text.length <= LARGEST_EDITABLE ? text : "");
  }

  #align() {
    this.#gutter.scrollTop = this.#text.scrollTop;
    this.#mark.hidden = !this.#markedLine;
    if (this.#mark.hidden) return;
    this.#mark.style.translate = `0 ${(this.#markedLine - 1) * this.#lineHeight - this.#text.scrollTop}px`;
  }
}
