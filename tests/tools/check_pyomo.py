"""Pyomo's own tests of its solver interfaces, with Halfspace as the solver."""

import inspect
import io

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.tests.solvers import test_solvers as theirs

from halfspace.pyomo import Halfspace
from tests.tools.models import SENSES, every_kind_of_row, finite, knapsacks

LEFT_OUT = {
    "test_mutable_quadratic_coefficient": "a quadratic constraint",
    "test_mutable_quadratic_objective_qcp": "a quadratic constraint",
    "test_mutable_quadratic_objective_qp": "a quadratic objective",
    "test_fixed_vars_4": "a nonlinear constraint",
    "test_exp": "a nonlinear constraint",
    "test_log": "a nonlinear constraint",
    "test_external_function": "a nonlinear function",
    "test_sos": "SOS constraints are refused",
    "test_presolve_with_zero_coef": "tests the presolve of Pyomo's writer of NL files",
    "test_node_limit": "sets a HiGHS option; test_a_limit_keeps_the_start below sets ours",
}


def unwrapped():
    """Pyomo expands each test for its own solvers as it is imported. This finds the functions behind them."""
    found = {}
    for case in (theirs.TestDualSignConvention, theirs.TestSolvers, theirs.TestLegacySolverInterface):
        for name, member in vars(case).items():
            if name.startswith("test_") and member is not None:
                function = inspect.unwrap(member)
                function = inspect.getclosurevars(member).nonlocals.get("func", function)
                found[f"{case.__name__}.{function.__name__}"] = case, function
    return found


TESTS = unwrapped()


def run(name, solver, monkeypatch):
    case, function = TESTS[name]
    monkeypatch.setattr(theirs, "dual_solvers", [("halfspace", solver)])
    # The tests of the older interface ask for a name with this ending.
    monkeypatch.setitem(pyo.SolverFactory._cls, "halfspace_v2", pyo.SolverFactory.get_class("halfspace"))
    function(case(), *("halfspace", solver, None)[: len(inspect.signature(function).parameters) - 1])


def test_the_tests_were_found():
    assert len(TESTS) >= 50
    assert LEFT_OUT.keys() <= {name.partition(".")[2] for name in TESTS}


@pytest.mark.parametrize("name", TESTS)
def test_pyomos_own(name, monkeypatch):
    if reason := LEFT_OUT.get(name.partition(".")[2]):
        pytest.skip(reason)
    run(name, Halfspace, monkeypatch)


def test_a_sample_on_a_server(client, monkeypatch):
    class OnServer(Halfspace):
        def __init__(self):
            super().__init__(client=client)

    for name in ("duals", "reduced_costs", "results_infeasible", "domain_with_integers", "time_limit", "no_objective"):
        run(f"TestSolvers.test_{name}", OnServer, monkeypatch)


def stated(problem):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(problem.variables), bounds=(0, 10))
    total = pyo.sum_product(problem.objective.tolist(), model.x, index=model.x) + problem.objective_constant
    model.total = pyo.Objective(expr=total, sense=getattr(pyo, problem.sense))
    model.rows = pyo.ConstraintList()
    limits = map(finite, problem.constraint_lower), map(finite, problem.constraint_upper)
    for row, lower, upper in zip(problem.matrix.toarray().tolist(), *limits, strict=True):
        model.rows.add((lower, pyo.sum_product(row, model.x, index=model.x), upper))
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def numbers(model):
    duals = [model.dual[row] for row in model.rows.values()]
    return [*duals, *(model.rc[x] for x in model.x.values()), *(x.value for x in model.x.values()), model.total()]


@SENSES
@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory], ids=["new", "old"])
def test_duals_agree_with_highs(factory, sense, anywhere):
    problem, duals, reduced_costs = every_kind_of_row(sense)
    ours, theirs = stated(problem), stated(problem)
    pyo.assert_optimal_termination(factory("halfspace").solve(ours, client=anywhere))
    factory("highs").solve(theirs)
    assert numbers(ours) == pytest.approx(numbers(theirs), abs=1e-8)
    assert numbers(ours)[:13] == pytest.approx([*duals, *reduced_costs], abs=1e-8)


def test_a_limit_keeps_the_start(anywhere):
    profits, weights, room = knapsacks()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(profits)), domain=pyo.Binary, initialize=lambda _, index: int(index < 3))
    model.total = pyo.Objective(expr=pyo.sum_product(profits, model.x, index=model.x), sense=pyo.maximize)
    model.rows = pyo.Constraint(
        range(len(room)), rule=lambda _, row: pyo.sum_product(weights[row], model.x, index=model.x) <= room[row]
    )
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("halfspace").solve(model, warmstart=True, options={"node_limit": 0}, client=anywhere)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert model.total() == results.problem.lower_bound >= profits[:3].sum()
    assert len(model.dual) == 0


def test_the_older_interface_returns_an_infeasible_result():
    model = stated(every_kind_of_row("minimize")[0])
    model.too_much = pyo.Constraint(expr=model.x[0] >= 11)
    solver = pyo.SolverFactory("halfspace", options={"conflict": True})
    results = solver.solve(model, symbolic_solver_labels=True)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "'too_much'" in results.solver.termination_message
    assert model.x[0].value is None


def test_the_log_goes_to_tee():
    log = io.StringIO()
    Halfspace().solve(stated(every_kind_of_row("minimize")[0]), tee=[log])
    assert "optimal by" in log.getvalue()


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (lambda x: pyo.Constraint(expr=x[0] * x[1] <= 1), "part is not linear"),
        (lambda x: pyo.SOSConstraint(var=x, sos=1), "SOSConstraint"),
        (lambda x: pyo.Objective(expr=x[0]), "one objective"),
    ],
)
def test_what_is_not_linear_is_refused_by_name(part, words):
    model = stated(every_kind_of_row("minimize")[0])
    model.part = part(model.x)
    with pytest.raises(IncompatibleModelError, match=words):
        Halfspace().solve(model)
