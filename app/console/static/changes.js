// A what-if: the bounds and costs edited on a job's page, and the bar that solves them as a revision.

import { call, jobPath } from "./api.js";
import { fill, html, showError } from "./dom.js";
import { jobAddress, jobName, plural } from "./format.js";

const FIELDS = { lower: "Lower bound", upper: "Upper bound", cost: "Cost" };
const NO_BOUND = { lower: /^(-(∞|inf|infinity))?$/i, upper: /^(\+?(∞|inf|infinity))?$/i };
const WIDEST = 24;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The number typed, null for an infinite bound, or NaN. */
function read(text, field) {
  const typed = text.trim().replace("−", "-");
  if (NO_BOUND[field]?.test(typed)) return null;
  return DECIMAL.test(typed) && Number.isFinite(Number(typed)) ? Number(typed) : NaN;
}

export class Changes {
  #edits = new Map();
  #job;
  #summary = html("span", { role: "status" });
  #trouble = html("div.trouble");
  #solve = html("button.primary", { onclick: () => this.#submit() }, "Re-solve");
  #discard = html("button", { onclick: () => this.#clear() }, "Discard");
  element = html("div.changes", { hidden: true }, this.#trouble, this.#summary, this.#discard, this.#solve);

  constructor(job) {
    this.#job = job;
  }

  /**
   * A control for one field of a row of `kind`, "variables" or "constraints", as wide as those of its `neighbours`.
   * Edits survive paging and searching.
   */
  input(kind, row, field, neighbours = [row]) {
    const key = `${kind}/${row.index}/${field}`;
    const input = html("input.cell", {
      "aria-label": `${FIELDS[field]} of ${row.name}`,
      "data-key": key,
      value: row[field] ?? "",
      size: Math.max(4, ...neighbours.map((neighbour) => String(neighbour[field] ?? "").length)),
      placeholder: { lower: "−∞", upper: "∞" }[field],
      autocomplete: "off",
      spellcheck: "false",
      onfocus: () => input.select(),
      onkeydown: (event) => event.key === "Enter" && this.#submit(),
      oninput: () => {
        const value = read(input.value, field);
        if (value === row[field]) this.#edits.delete(key);
        else this.#edits.set(key, { kind, index: row.index, name: row.name, field, value, text: input.value });
        this.#refresh(input);
      },
    });
    this.#show(input);
    return input;
  }

  #show(input, typing = false) {
    const edit = this.#edits.get(input.dataset.key);
    if (!typing) input.value = edit?.text ?? input.defaultValue;
    input.classList.toggle("edited", Boolean(edit));
    input.ariaInvalid = Number.isNaN(edit?.value) ? "true" : null;
    input.size = Math.min(Math.max(input.value.length, input.size), WIDEST);
  }

  #refresh(typedIn) {
    // The same bound may be on show twice, in the conflict and in a table.
    for (const input of document.querySelectorAll("input.cell")) this.#show(input, input === typedIn);
    const wrong = [...this.#edits.values()].find((edit) => Number.isNaN(edit.value));
    fill(this.#summary, wrong ? `${FIELDS[wrong.field]} of ${wrong.name} is not a number` : plural(this.#edits.size, "change"));
    fill(this.#trouble);
    this.#solve.disabled = Boolean(wrong);
    this.element.hidden = !this.#edits.size;
  }

  #clear() {
    this.#edits.clear();
    this.#refresh();
  }

  async #submit() {
    if (this.#solve.disabled || !this.#edits.size) return;
    const entries = { variables: {}, constraints: {} };
    for (const { kind, index, field, value } of this.#edits.values()) (entries[kind][index] ??= { index })[field] = value;
    const changes = { variables: Object.values(entries.variables), constraints: Object.values(entries.constraints) };
    const name = `${jobName(this.#job).replace(/ \(what-if\)$/, "").slice(0, 180).toWellFormed()} (what-if)`;
    this.#solve.disabled = true;
    try {
      const revision = await call(jobPath(this.#job.id, "/revisions"), { method: "POST", json: { changes, name } });
      if (this.element.isConnected) location.hash = jobAddress(revision.id);
    } catch (error) {
      showError(this.#trouble, error);
    } finally {
      this.#solve.disabled = false;
    }
  }
}
