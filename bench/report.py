"""The figures of a speed run. A suite maps each problem to its `expected` outcome and each contender's `runs`."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from bench.contenders import CONTENDERS, RIVALS, SIX_RIVALS
from bench.runner import Record

Suite = dict[str, dict[str, Any]]

SHIFT = 0.01
TOLERANCE = 1e-6
VERDICTS = ("optimal", "infeasible", "unbounded")
# Below these, a ratio on one problem is mostly noise.
NOTABLE_SECONDS = 0.05
NOTABLE_MEGABYTES = 10.0
MOST_LISTED = 12
LONG_SECONDS = 1.0

# Each of ours against the fastest, problem by problem, of some others.
OUR_THREE = ("dual", "primal", "interior")
COMPARISONS = [
    ("auto", SIX_RIVALS),
    ("auto", ("highs-dual", "highs-ipx")),
    ("auto", ("highs",)),
    ("auto", ("clp",)),
    ("auto", ("glop",)),
    ("auto", OUR_THREE),
    ("dual", ("highs-dual",)),
    ("dual", ("highs-dual-bare",)),
    ("primal", ("highs-primal",)),
    ("interior", ("highs-ipx",)),
    ("auto-2-threads", ("auto",)),
]
SAME_KIND = {"dual-simplex": "highs-dual", "primal-simplex": "highs-primal", "interior-point": "highs-ipx"}


def shifted_mean(seconds: Iterable[float]) -> float:
    logs = [math.log(value + SHIFT) for value in seconds]
    return math.exp(math.fsum(logs) / len(logs)) - SHIFT


def agree(first: Record, second: Record) -> bool:
    if first["status"] != second["status"] or first["status"] not in VERDICTS:
        return False
    return first["status"] != "optimal" or bool(
        abs(first["objective"] - second["objective"]) <= TOLERANCE * (1 + abs(second["objective"]))
    )


def is_right(problem: dict[str, Any], contender: str) -> bool:
    """Where the suite states no outcome, the answer that most contenders share is right. A tie goes to a rival."""
    runs = problem["runs"]
    expected = problem["expected"] or max(
        reversed(runs.values()), key=lambda run: sum(agree(other, run) for other in runs.values())
    )
    return agree(runs[contender], expected)


def charged(problem: dict[str, Any], contender: str) -> float:
    """A wrong answer costs the time limit. A run that was stopped for being outrun costs what it took."""
    run = problem["runs"][contender]
    return float(run["seconds"] if run["status"] == "outrun" or is_right(problem, contender) else run["time_limit"])


def fastest(problem: dict[str, Any], contenders: Iterable[str]) -> float:
    return min(charged(problem, who) for who in contenders)


def was_outrun(suite: Suite, contenders: Iterable[str]) -> bool:
    """Whether on some problem they were all stopped early, so that the fastest one's time is unknown."""
    return any(all(problem["runs"][who]["status"] == "outrun" for who in contenders) for problem in suite.values())


def contenders_of(suite: Suite) -> list[str]:
    """Those that have a run on every problem."""
    return [name for name in CONTENDERS if all(name in problem["runs"] for problem in suite.values())]


def table(rows: Sequence[Sequence[object]]) -> str:
    """Aligned, and valid Markdown. The first row is the heading."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = (" | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells)
    return "\n".join(f"| {line} |" for line in lines)


def report(name: str, suite: Suite) -> str:
    present = contenders_of(suite)
    parts = [f"## {name}: {len(suite)} problems", _summary(suite, present)]
    parts += [section(suite, present) for section in (_ratios, _second_thread, _memory, _losses, _failures)]
    return "\n\n".join(part for part in parts if part)


def by_problem(suite: Suite) -> str:
    present = contenders_of(suite)
    rows: list[list[object]] = [["ms (iterations)", *present]]
    for name, problem in suite.items():
        runs = ((problem["runs"][who], is_right(problem, who)) for who in present)
        rows.append([name, *(f"{1e3 * r['seconds']:.1f} ({r['iterations']})" if ok else "-" for r, ok in runs)])
    return table(rows)


def _summary(suite: Suite, present: list[str]) -> str:
    rows: list[list[object]] = [["Solver", "Right", "Shifted mean, ms", "Total, s", "Iterations", "Largest peak, MB"]]
    for who in (who for who in present if not was_outrun(suite, [who])):
        times = [charged(problem, who) for problem in suite.values()]
        runs = [problem["runs"][who] for problem in suite.values() if is_right(problem, who)]
        iterations, peak = sum(run["iterations"] for run in runs), max((run["megabytes"] for run in runs), default=0)
        mean = 1e3 * shifted_mean(times)
        rows.append([who, len(runs), f"{mean:.1f}", f"{sum(times):.2f}", f"{iterations:,}", f"{peak:.0f}"])
    return table(rows)


def _ratios(suite: Suite, present: list[str]) -> str:
    rows = [["Time", "Ratio of shifted means", f"Worst over {1e3 * NOTABLE_SECONDS:.0f} ms"]]
    for ours, others in COMPARISONS:
        if not {ours, *others} <= set(present) or was_outrun(suite, [ours]) or was_outrun(suite, others):
            continue
        times = {name: (charged(problem, ours), fastest(problem, others)) for name, problem in suite.items()}
        ratio = shifted_mean(pair[0] for pair in times.values()) / shifted_mean(pair[1] for pair in times.values())
        notable = [(our / their, name) for name, (our, their) in times.items() if our > NOTABLE_SECONDS]
        worst = ", ".join(f"{ratio:.2f} ({name})" for ratio, name in sorted(notable, reverse=True)[:3])
        rows.append([f"{ours} / {'fastest of ' if others[1:] else ''}{', '.join(others)}", f"{ratio:.2f}", worst])
    return table(rows) if rows[1:] else ""


def _second_thread(suite: Suite, present: list[str]) -> str:
    if not {"auto", "auto-2-threads"} <= set(present):
        return ""
    long = [problem for problem in suite.values() if charged(problem, "auto") > LONG_SECONDS]
    if not long:
        return ""
    two, one = (shifted_mean(charged(problem, who) for problem in long) for who in ("auto-2-threads", "auto"))
    return f"On the {len(long)} problems that take over a second, two threads take {two / one:.2f} of one's time."


def _memory(suite: Suite, present: list[str]) -> str:
    """What loading and solving add to the process, and then the whole process with its interpreter and libraries."""
    rows = [["Peak memory / HiGHS's, same algorithm", "Problems", "Mean", "Worst", "Worst, whole process"]]
    for ours in (who for who in ("auto", "dual", "primal", "interior") if who in present):
        added, whole = [], []
        for name, problem in suite.items():
            run = problem["runs"][ours]
            rival = problem["runs"].get(SAME_KIND.get(run.get("algorithm")), {})
            if "megabytes" in rival and max(run["megabytes"], rival["megabytes"]) >= NOTABLE_MEGABYTES:
                added.append((max(run["megabytes"], 1.0) / max(rival["megabytes"], 1.0), name))
                whole.append((run["process_megabytes"] / rival["process_megabytes"], name))
        if added:
            mean = math.exp(math.fsum(math.log(ratio) for ratio, _ in added) / len(added))
            worst = (f"{ratio:.2f} ({name})" for ratio, name in (max(added), max(whole)))
            rows.append([ours, str(len(added)), f"{mean:.2f}", *worst])
    return table(rows) if rows[1:] else ""


def _losses(suite: Suite, present: list[str]) -> str:
    rivals = [who for who in present if who in RIVALS]
    if "auto" not in present or not rivals:
        return ""
    losses = []
    for name, problem in suite.items():
        ours, (theirs, who) = charged(problem, "auto"), min((charged(problem, who), who) for who in rivals)
        if ours > theirs:
            cells = [name, f"{1e3 * ours:.1f}", who, f"{1e3 * theirs:.1f}", f"{ours / theirs:.2f}"]
            losses.append(((ours + SHIFT) / (theirs + SHIFT), cells))
    lead = f"Some rival is faster than auto on {len(losses)} of {len(suite)} problems."
    worst = [cells for _, cells in sorted(losses, reverse=True)[:MOST_LISTED]]
    heading = ["Largest losses", "auto, ms", "Fastest rival", "Its ms", "Ratio"]
    return f"{lead}\n\n{table([heading, *worst])}" if worst else lead


def _failures(suite: Suite, present: list[str]) -> str:
    lines = []
    for who in present:
        runs = ((name, problem["runs"][who]) for name, problem in suite.items() if not is_right(problem, who))
        ends = ((name, run["status"]) for name, run in runs if run["status"] != "outrun")
        failed = [f"{name} ({'wrong' if status in VERDICTS else status})" for name, status in ends]
        if failed:
            lines.append(f"- {who} failed on {', '.join(failed)}")
    return "\n".join(lines)
