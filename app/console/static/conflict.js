// The conflict of an infeasible job, written out as inequalities whose limits can be edited.

import { call, jobPath } from "./api.js";
import { fill, html, showError } from "./dom.js";
import { count, number, plural } from "./format.js";
import { Pager } from "./pager.js";

const PAGE_SIZE = 20;
const MOST_TERMS = 8;
const MORE_TERMS = 200;

function expression(terms, most = MOST_TERMS) {
  const entries = Object.entries(terms);
  const written = entries.slice(0, most).map(([name, coefficient], position) => [
    coefficient < 0 ? (position ? " − " : "−") : position ? " + " : "",
    Math.abs(coefficient) === 1 ? "" : `${number(Math.abs(coefficient))}\u00a0`,
    html("var", null, name),
  ]);
  const showMore = () => sum.replaceWith(expression(terms, most + MORE_TERMS));
  const rest = entries.length > most && [" + ", html("button.link", { onclick: showMore }, plural(entries.length - most, "more term"))];
  const sum = html("span", null, entries.length ? [written, rest] : "0");
  return sum;
}

function inequality({ kind, side }, row, changes) {
  const limit = (field) => html("span.limit", null, field === "lower" ? "≥" : "≤", changes.input(kind, row, field));
  return html(
    "li",
    null,
    kind === "constraints" ? html("strong", null, row.name) : html("span.muted", null, "Bound"),
    html(
      "div.inequality",
      null,
      expression(row.terms ?? { [row.name]: 1 }),
      side === "both" ? [limit("lower"), "and", limit("upper")] : limit(side),
    ),
  );
}

export function conflictCard(job, conflict, changes, signal) {
  const entries = ["constraints", "variables"].flatMap((kind) => conflict[kind].map((entry) => ({ kind, ...entry })));
  const pager = new Pager(load);
  const content = html("div");

  async function rowsOf(kind, shown) {
    const index = shown.filter((entry) => entry.kind === kind).map((entry) => entry.index);
    if (!index.length) return new Map();
    const query = { index, page_size: PAGE_SIZE, terms: kind === "constraints" || null };
    const page = await call(jobPath(job.id, `/${kind}`), { query, signal });
    return new Map(page[kind].map((row) => [row.index, row]));
  }

  async function load() {
    const start = pager.page * PAGE_SIZE;
    const shown = entries.slice(start, start + PAGE_SIZE);
    const end = start + shown.length;
    try {
      const [constraints, variables] = await Promise.all([rowsOf("constraints", shown), rowsOf("variables", shown)]);
      if (start !== pager.page * PAGE_SIZE) return;
      const line = (entry) => inequality(entry, { constraints, variables }[entry.kind].get(entry.index), changes);
      fill(content, html("ul.conflict", null, shown.map(line)));
      pager.loaded(end < entries.length && end, `${count(start + 1)}–${count(end)} of ${count(entries.length)}`);
    } catch (error) {
      showError(content, error);
    }
  }

  load();
  const about = conflict.irreducible
    ? "These cannot all hold, but without any one of them the rest can. Relax a limit and re-solve."
    : "These cannot all hold. The search ran out of time, so some of them may play no part.";
  const heading = html("h2", null, "Conflict ", html("span.tally", null, count(entries.length)));
  return html("section.card", { "aria-label": "Conflict" }, html("header", null, heading, html("p.muted", null, about)), content, pager.element);
}
