// A sum of terms, written out. A long one unfolds on request.

import { html } from "./dom.js";
import { named, number, plural } from "./format.js";

const MOST_TERMS = 8;
const MORE_TERMS = 200;

/** `terms` are `[name, coefficient]` pairs. A constant has no name. */
export function expression(terms, most = MOST_TERMS) {
  const written = terms.slice(0, most).map(([name, coefficient], position) => [
    coefficient < 0 ? (position ? " − " : "−") : position ? " + " : "",
    name != null && Math.abs(coefficient) === 1 ? "" : number(Math.abs(coefficient), 12),
    name != null && [Math.abs(coefficient) === 1 ? "" : "\u00a0", named(name)],
  ]);
  const showMore = () => sum.replaceWith(expression(terms, most + MORE_TERMS));
  const rest = terms.length > most && [" + ", html("button.link", { onclick: showMore }, plural(terms.length - most, "more term"))];
  const sum = html("span", null, terms.length ? [written, rest] : "0");
  return sum;
}
