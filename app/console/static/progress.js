// How a solve is going, or went: its phase, the plots and the log.

import { jobPath, request } from "./api.js";
import { facts, fill, html } from "./dom.js";
import { algorithmName, count, duration, number } from "./format.js";
import { Plot } from "./plot.js";

// More points than pixels show nothing more, so a long run keeps every other one.
const MOST_POINTS = 1200;
// With fewer there is no curve to see.
const FEWEST_POINTS = 3;

export class ProgressCard {
  #points = [];
  #stride = 1;
  #seen = 0;
  #latest = null;
  #frame = 0;
  #live = true;
  #figures = html("div.body");
  #plots = [
    new Plot("Objective", { objective: null }),
    new Plot("Infeasibility", { primal_infeasibility: "Primal", dual_infeasibility: "Dual" }, { logarithmic: true }),
  ];
  #plotArea = html("div.body.plots", null, this.#plots.map((plot) => plot.element));
  #header = html("header", null, html("h2", null, "Progress"));
  element = html("section.card", { "aria-label": "Progress", hidden: true }, this.#header, this.#figures, this.#plotArea);

  add(progress) {
    // The clock starts again when a job is retried.
    if (progress.elapsed < this.#latest?.elapsed) [this.#points, this.#stride, this.#seen] = [[], 1, 0];
    this.#latest = progress;
    if (this.#seen++ % this.#stride === 0) this.#points.push(progress);
    if (this.#points.length > MOST_POINTS) {
      this.#points = this.#points.filter((_, index) => index % 2 === 0);
      this.#stride *= 2;
    }
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  finish() {
    this.#live = false;
    this.#draw();
  }

  #draw() {
    this.#frame = 0;
    const latest = this.#latest;
    const measured = this.#points.filter((point) => (point.objective ?? point.primal_infeasibility) != null).length;
    this.element.hidden = !latest || (!this.#live && measured < FEWEST_POINTS);
    this.#plotArea.hidden = !measured;
    this.#figures.hidden = !this.#live;
    if (this.element.hidden) return;
    const figures = [
      ["Phase", algorithmName(latest.phase)],
      ["Iteration", count(latest.iteration)],
      ["Objective", number(latest.objective, 10)],
      ["Elapsed", duration(latest.elapsed)],
    ];
    fill(this.#figures, facts(figures));
    for (const plot of this.#plots) plot.draw([...this.#points, latest]);
  }
}

export class LogCard {
  #text = html("pre.log", { tabindex: 0, role: "log", "aria-label": "Log", "aria-live": "off" });
  #turn = 0;
  element = html("section.card", { hidden: true }, html("header", null, html("h2", null, "Log")), this.#text);

  async load(id, signal) {
    const turn = ++this.#turn;
    const text = await (await request(jobPath(id, "/log"), { signal })).text();
    const log = this.#text;
    if (turn !== this.#turn || text === log.textContent) return;
    const following = log.scrollTop + log.clientHeight >= log.scrollHeight - 8;
    log.textContent = text;
    this.element.hidden = !text;
    if (following) log.scrollTop = log.scrollHeight;
  }
}
