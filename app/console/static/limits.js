// Two pictures of a solution: how much of each limit is used and what more of it is worth, and the largest values.

import { call, jobPath } from "./api.js";
import { valueBar } from "./bars.js";
import { isEquality } from "./changes.js";
import { card, fill, html, showError } from "./dom.js";
import { amount, isSpeck, named } from "./format.js";
import { Pager } from "./pager.js";

const PAGE_SIZE = 8;
// A constraint is at its limit if its slack is below this share of the limit.
const TIGHT = 1e-9;

/** The field of a constraint that its dual and its range speak of: the active bound, or else the nearer one. */
export function activeSide(row) {
  if (isEquality("constraints", row)) return "equal";
  if (row.lower === null || row.upper === null) return row.lower === null ? "upper" : "lower";
  return row.activity - row.lower < row.upper - row.activity ? "lower" : "upper";
}

function worth(row, sense, side, limit) {
  if (row.dual === null) return null;
  // Raising any other bound than an upper one tightens it, and a whole unit may then pass the slack.
  if (isSpeck(row.dual)) return html("span.muted", null, side === "upper" ? "One more changes nothing" : "No shadow price");
  const better = row.dual > 0 === (sense === "maximize");
  const verb = sense === "maximize" ? (better ? "gains" : "loses") : better ? "saves" : "costs";
  // The price is a rate at the margin, and its range may end within a unit, or at the limit itself.
  const end = row.bound_upper;
  const reach = end !== null && (end > limit ? `, up to ${amount(end)}` : ", but the rate may change at once");
  const price = html(`strong.${better ? "good" : "bad"}`, null, `${verb} ${amount(Math.abs(row.dual))}`);
  return html("span", null, end !== null && end < limit + 1 ? ["More ", price, " per unit"] : ["One more ", price], reach);
}

function limitEntry(row, sense) {
  const side = activeSide(row);
  const limit = side === "lower" ? row.lower : row.upper;
  if (limit === null) return html("li", null, named(row.name), html("span.muted", null, `${amount(row.activity)}, with no limit`));
  const tight = isSpeck(row.slack) || Math.abs(row.slack) <= TIGHT * Math.abs(limit);
  const use = { upper: " of ", lower: " against at least ", equal: " against exactly " }[side];
  const room = tight ? "At its limit" : row.slack < 0 ? `Broken by ${amount(-row.slack)}` : `${amount(row.slack)} to spare`;
  return html(
    "li",
    null,
    named(row.name),
    html("span", null, html("strong", null, amount(row.activity)), use, amount(limit)),
    valueBar(row.activity, [limit], { limit, classes: tight || row.slack < 0 ? "tight" : "" }),
    html("span.muted", null, room),
    worth(row, sense, side, limit),
  );
}

/** A card that pages through the rows that `query` chooses, and draws each page with `draw`. */
function pagedCard(title, about, job, kind, query, draw, signal) {
  const pager = new Pager(load, PAGE_SIZE);
  const content = html("div");
  let latest = 0;

  async function load() {
    const turn = ++latest;
    try {
      const page = await call(jobPath(job.id, `/${kind}`), { query: { ...query, ...pager.query }, signal });
      if (turn !== latest) return;
      fill(content, draw(page[kind]));
      pager.loaded(page.next_page_token, page.total);
    } catch (error) {
      showError(content, error);
    }
  }

  load();
  return card(title, html("p.muted", null, about), content, pager.element);
}

export function limitsCard(job, priced, signal) {
  const query = priced ? { sort: "dual", order: "largest" } : { sort: "slack" };
  const draw = (rows) => html("ul.bars", null, rows.map((row) => limitEntry(row, job.sense)));
  return pagedCard("Limits", priced ? "Largest shadow price first" : "Least slack first", job, "constraints", query, draw, signal);
}

export function planCard(job, signal) {
  // The first page has the largest value, and sets the scale for all.
  const scale = [];
  const draw = (rows) => {
    if (!rows.length) return html("p.body.muted", null, "Every variable is zero.");
    scale.push(...rows.map((row) => row.value));
    const entry = (row) => html("li", null, named(row.name), html("strong", null, amount(row.value)), valueBar(row.value, scale));
    return html("ul.bars", null, rows.map(entry));
  };
  const query = { sort: "value", order: "largest", nonzero: true };
  return pagedCard("Plan", "Largest value first, without zeros", job, "variables", query, draw, signal);
}
