// A line plot against elapsed time, drawn in pixels so that its text keeps its size at any width.

import { fill, html, svg } from "./dom.js";
import { number } from "./format.js";

const HEIGHT = 190;
const MARGIN = { top: 10, right: 16, bottom: 24 };
const CHARACTER_WIDTH = 7;
// A logarithmic axis has no zero: anything smaller is drawn at this power of ten.
const FLOOR = -10;

/** About four round values, a step of at least `least` apart, that enclose the interval. */
function ticks(low, high, least = 0) {
  const rough = Math.max((high - low) / 4, least, Math.abs(high) * 1e-9) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= rough);
  const first = Math.floor(low / step);
  const last = Math.max(Math.ceil(high / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

const powerOfTen = (level) => `${level === FLOOR ? "≤" : ""}1e${level}`;
const scale = (marks, from, to) => (value) => from + ((value - marks[0]) / (marks.at(-1) - marks[0])) * (to - from);

export class Plot {
  #canvas = html("div.canvas");
  #points = [];
  #title;
  #series;
  #logarithmic;

  /** `series` maps a field of the progress events to its label. */
  constructor(title, series, { logarithmic = false } = {}) {
    this.#title = title;
    this.#series = Object.keys(series);
    this.#logarithmic = logarithmic;
    const legend = Object.values(series).map((label, index) => label && html(`span.key.series-${index}`, null, label));
    this.element = html("figure.plot", null, html("figcaption", null, html("span", null, title), legend), this.#canvas);
    new ResizeObserver(() => this.draw(this.#points)).observe(this.#canvas);
  }

  draw(points) {
    this.#points = points;
    const width = this.#canvas.clientWidth;
    const height = (value) => (this.#logarithmic ? Math.max(Math.log10(Math.abs(value)), FLOOR) : value);
    const lines = this.#series.map((field) =>
      points.filter((point) => point[field] != null).map((point) => [point.elapsed, height(point[field])]),
    );
    const values = lines.flat().map(([, value]) => value);
    if (!width || !values.length) return fill(this.#canvas, html("p.muted", null, "Not measured"));

    const levels = ticks(Math.min(...values), Math.max(...values), this.#logarithmic ? 1 : 0);
    const labels = levels.map((level) => (this.#logarithmic ? powerOfTen(level) : number(level, 12)));
    const left = Math.max(...labels.map((label) => label.length)) * CHARACTER_WIDTH + 10;
    const times = ticks(0, points.at(-1).elapsed);
    const x = scale(times, left, width - MARGIN.right);
    const y = scale(levels, HEIGHT - MARGIN.bottom, MARGIN.top);
    const grid = levels.map((level, index) => [
      svg("line", { x1: left, x2: width - MARGIN.right, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, labels[index]),
    ]);
    const axis = times.map((time) => svg("text", { x: x(time), y: HEIGHT - 5, "text-anchor": "middle" }, `${number(time)} s`));
    const curves = lines.map((line, index) => {
      if (!line.length) return null;
      const [time, value] = line.at(-1);
      const path = svg("polyline", { points: line.map(([time, value]) => `${x(time)},${y(value)}`).join(" ") });
      return svg("g", { class: `series-${index}` }, path, svg("circle", { cx: x(time), cy: y(value), r: 3 }));
    });
    const about = { width, height: HEIGHT, role: "img", "aria-label": `${this.#title} over time` };
    fill(this.#canvas, svg("svg", about, grid, axis, curves));
  }
}
