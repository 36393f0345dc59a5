import threading

import pytest

from halfspace.solver import Options, TooLargeError, solve
from halfspace.solver.interior import formulation
from tests.oracle import judge
from tests.problems import feasible_problem

HARD_FOR_SIMPLEX = feasible_problem(0, 500, 1500, per_column=5)
OPTIMUM = pytest.approx(judge(HARD_FOR_SIMPLEX)[1], rel=1e-7)


def test_a_small_problem_stays_with_dual_simplex():
    assert solve(feasible_problem(0, 20, 30)).algorithm == "dual-simplex"


def test_dual_simplex_gives_way_and_the_log_says_so():
    log = []
    solution = solve(HARD_FOR_SIMPLEX, log=log.append)
    assert (solution.algorithm, solution.objective) == ("interior-point", OPTIMUM)
    assert any("interior-point promises to be quicker" in line for line in log)


@pytest.mark.parametrize("threads", [2, 3])
def test_a_race_names_its_winner_and_leaves_no_thread(threads):
    before, log, callers = threading.active_count(), [], set()
    solution = solve(
        HARD_FOR_SIMPLEX,
        Options(threads=threads),
        log=log.append,
        callback=lambda _: callers.add(threading.current_thread()),
    )
    assert solution.objective == OPTIMUM
    assert any(f"{solution.algorithm} won the race" in line for line in log)
    assert callers == {threading.current_thread()}
    assert threading.active_count() == before


def test_a_race_obeys_the_iteration_limit():
    solution = solve(HARD_FOR_SIMPLEX, Options(threads=2, iteration_limit=2))
    assert (solution.status, solution.iterations) == ("iteration_limit", 2)


@pytest.mark.parametrize("threads", [1, 2])
def test_simplex_answers_when_the_factor_would_not_fit(monkeypatch, threads):
    def refuse(_):
        raise TooLargeError("no room")

    monkeypatch.setattr(formulation, "require_memory", refuse)
    solution = solve(HARD_FOR_SIMPLEX, Options(threads=threads))
    assert (solution.algorithm, solution.objective) == ("dual-simplex", OPTIMUM)
