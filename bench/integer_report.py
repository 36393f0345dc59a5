"""The figures of `bench.integer`, each over the problems on which all the solvers that it compares have run."""

from collections.abc import Iterable
from statistics import geometric_mean, median
from typing import Any

Record = dict[str, Any]
# By problem, and then by solver.
Results = dict[str, dict[str, Record]]

SHIFT = 1.0
# A second thread is judged on the problems that take one thread longer than this.
LONG = 5.0
ANSWERS = ("optimal", "infeasible", "unbounded")


def shifted_mean(seconds: Iterable[float]) -> float:
    return geometric_mean(each + SHIFT for each in seconds) - SHIFT


def report(results: Results) -> str:
    lines = []
    for who in ("halfspace", "highs"):
        if runs := {name: each[who] for name, each in results.items() if who in each}:
            failed = [f"{name} ({run['status']})" for name, run in runs.items() if run["status"] not in ANSWERS]
            mean = shifted_mean(run["seconds"] for run in runs.values())
            lines.append(
                f"{who}: {len(runs) - len(failed)} of {len(runs)} solved, mean {mean:.3f} s {' '.join(failed)}"
            )
    if pairs := _having(results, "halfspace", "highs"):
        lines += _against_highs(pairs)
    if triples := _having(results, "halfspace", "highs", "scip").values():
        ours = shifted_mean(each["halfspace"]["seconds"] for each in triples)
        best = shifted_mean(min(each["highs"]["seconds"], each["scip"]["seconds"]) for each in triples)
        wins = sum(
            each["halfspace"]["seconds"] < min(each["highs"]["seconds"], each["scip"]["seconds"]) for each in triples
        )
        lines.append(
            f"time against the faster of HiGHS and SCIP: {ours / best:.2f}; fastest on {wins} of {len(triples)}"
        )
    if long := _having(results, "halfspace", "two-threads").values():
        one, two = (shifted_mean(each[who]["seconds"] for each in long) for who in ("halfspace", "two-threads"))
        lines.append(f"two threads against one, on {len(long)} problems over {LONG:g} s: {two / one:.2f}")
    return "\n".join(lines)


def by_problem(results: Results) -> str:
    solvers = list(dict.fromkeys(who for each in results.values() for who in each))
    lines = [f"{'seconds, nodes, MB':24}" + "".join(f"{who:>24}" for who in solvers)]
    for name, each in sorted(results.items()):
        lines.append(f"{name:24}" + "".join(f"{_cell(each.get(who)):>24}" for who in solvers))
    return "\n".join(lines)


def _having(results: Results, *solvers: str) -> Results:
    return {name: each for name, each in results.items() if all(who in each for who in solvers)}


def _against_highs(results: Results) -> list[str]:
    pairs = {name: (each["halfspace"], each["highs"]) for name, each in results.items()}
    ours, theirs = (shifted_mean(pair[side]["seconds"] for pair in pairs.values()) for side in (0, 1))
    slow = [name for name, (one, other) in pairs.items() if one["seconds"] > 5.0 * other["seconds"] + 1.0]
    lines = [f"time against HiGHS: {ours / theirs:.2f}", f"over 5 times HiGHS plus 1 s: {', '.join(slow) or 'none'}"]
    if feasible := [pair for pair in pairs.values() if any("near" in run for run in pair)]:
        ours, theirs = (median(_near(pair[side]) for pair in feasible) for side in (0, 1))
        lines.append(f"median time to a point within 1%: {ours:.3f} s against HiGHS's {theirs:.3f} s")
    ratios = {
        name: max(one["megabytes"], 1.0) / max(other["megabytes"], 1.0)
        for name, (one, other) in pairs.items()
        if "megabytes" in one and "megabytes" in other
    }
    if ratios:
        worst = max(ratios, key=lambda name: ratios[name])
        mean = geometric_mean(ratios.values())
        lines.append(f"memory against HiGHS: {mean:.2f}, at worst {ratios[worst]:.2f} on {worst}")
    return lines


def _near(run: Record) -> float:
    return float(run["near"] if "near" in run else run["seconds"])


def _cell(run: Record | None) -> str:
    if run is None or run["status"] not in ANSWERS:
        return "" if run is None else str(run["status"])[:22]
    return f"{run['seconds']:.2f} {run['nodes']:7} {run['megabytes']:5.0f}"
