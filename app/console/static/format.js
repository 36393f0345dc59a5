// Numbers, times and states in words.

import { html } from "./dom.js";

const OUTCOMES = {
  queued: ["Queued", "neutral"],
  running: ["Running", "busy"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "neutral"],
  optimal: ["Optimal", "good"],
  infeasible: ["Infeasible", "bad"],
  unbounded: ["Unbounded", "warning"],
  iteration_limit: ["Iteration limit", "warning"],
  time_limit: ["Time limit", "warning"],
  imprecise: ["Imprecise", "warning"],
};

export const isUnfinished = (job) => job.state === "queued" || job.state === "running";
export const jobName = (job) => job.name || `Job ${job.id.slice(0, 8)}`;
export const jobAddress = (id) => `#/jobs/${encodeURIComponent(id)}`;

/** A job's verdict if it has one, and otherwise its state, with the tone to show it in. */
export function outcome(job) {
  const key = job.status ?? job.state;
  const [label, tone] = OUTCOMES[key] ?? [key, "neutral"];
  return { label, tone };
}

export function badge(job) {
  const { label, tone } = outcome(job);
  return html(`span.badge.${tone}`, null, label);
}

export function number(value, digits = 7) {
  if (value == null) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const plain = size === 0 || (size >= 1e-4 && size < 10 ** Math.max(digits + 2, 6));
  return plain ? String(rounded) : rounded.toExponential();
}

export const interval = (lower, upper) => `${number(lower ?? -Infinity, 6)} to ${number(upper ?? Infinity, 6)}`;
export const count = (value) => value.toLocaleString("en");
export const plural = (value, noun) => `${count(value)}\u00a0${noun}${value === 1 ? "" : "s"}`;
export const sentenceCase = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function algorithmName(algorithm) {
  return sentenceCase(algorithm.replaceAll("-", " "));
}

export function duration(seconds) {
  if (seconds < 0.9995) return `${number(seconds * 1000, seconds < 0.01 ? 2 : 3)} ms`;
  if (seconds < 120) return `${number(seconds, 3)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

export function bytes(size) {
  return size < 1e6 ? `${number(size / 1e3, 3)} kB` : `${number(size / 1e6, 3)} MB`;
}

export function moment(timestamp) {
  const date = new Date(timestamp);
  const today = date.toDateString() === new Date().toDateString();
  const style = today ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" };
  return html("time", { datetime: timestamp, title: date.toString() }, date.toLocaleString(undefined, style));
}
