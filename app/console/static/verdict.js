// How a job ended: the verdict, what was checked, and what the solve took.

import { facts, html } from "./dom.js";
import { algorithmName, count, duration, number, outcome, plural } from "./format.js";

const PROOFS = {
  optimal: "Verified against the model as stated",
  infeasible: "Proof of infeasibility verified",
  unbounded: "Feasible point and improving ray verified",
};

function verification({ status, verification: check }) {
  const proven = check.passed && status in PROOFS;
  const errors = [
    ["Primal error", number(check.primal_infeasibility, 2)],
    ["Dual error", number(check.dual_infeasibility, 2)],
    ["Gap", number(check.gap, 2)],
  ];
  return html(
    "div.verification",
    null,
    html(proven ? "p.proven" : "p.muted", null, proven ? PROOFS[status] : "Not verified"),
    (status === "optimal" || status === "imprecise") && facts(errors),
  );
}

function effort({ algorithm, iterations, timings, presolve }) {
  const removed = [
    presolve.variables_removed && plural(presolve.variables_removed, "variable"),
    presolve.constraints_removed && plural(presolve.constraints_removed, "constraint"),
  ].filter(Boolean);
  return facts([
    algorithm && ["Algorithm", algorithmName(algorithm)],
    ["Iterations", count(iterations)],
    ["Time", duration(timings.total)],
    removed.length && ["Removed by presolve", removed.join(", ")],
  ]);
}

function difference(job, parent) {
  if (job.status !== "optimal" || parent?.status !== "optimal") return null;
  const change = job.objective - parent.objective;
  const same = number(job.objective, 10) === number(parent.objective, 10);
  const text = same ? "as before" : `${change > 0 ? "+" : ""}${number(change)} from ${number(parent.objective, 10)}`;
  return html("span.difference", null, text);
}

/** `solution` is null for a job that failed or was cancelled before it had one, and `parent` unless it is a revision. */
export function verdictCard(job, solution, parent) {
  const { label, tone } = outcome(job);
  const message = solution?.message ?? job.error ?? "The job was cancelled before it had an answer.";
  return html(
    `section.card.verdict.${tone}`,
    { "aria-label": "Verdict" },
    html(
      "div.body",
      null,
      html(
        "div.headline",
        null,
        html("h2", null, label),
        job.status === "optimal" && html("span.objective", { title: `Objective ${job.objective}` }, number(job.objective, 12)),
        difference(job, parent),
      ),
      html("p", null, message),
    ),
    solution && html("div.body.evidence", null, effort(solution), verification(solution)),
  );
}
