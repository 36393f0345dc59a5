"""The ways to an answer for the model as stated, in the order in which they are tried.

    presolve -> dualize -> scale -> algorithm -> and back

Verification resumes the sequence when it rejects an answer. First the algorithm goes on to tighter tolerances. Then
simplex cleans up on the stated model from the last basis. At last other methods start afresh, and say so.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

import numpy as np

from halfspace.solver.core.model import Model, Result
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.linear.dualize import Dualization
from halfspace.solver.linear.scaling import Scaling
from halfspace.solver.methods import Answer, Answers
from halfspace.solver.methods.active_set import active_set_answers
from halfspace.solver.methods.automatic import automatic_answers
from halfspace.solver.methods.interior import interior_answers
from halfspace.solver.methods.simplex import simplex_answers
from halfspace.solver.options import Options
from halfspace.solver.presolve import presolve
from halfspace.solver.simplex import Simplex
from halfspace.solver.simplex.driver import Method
from halfspace.solver.solution import PresolveSummary, Start, Timings

SIMPLEX_METHODS: dict[str, Method] = {"dual-simplex": "dual", "primal-simplex": "primal", "auto": "auto"}
# With this many rows to a column, the dual's much smaller basis outweighs the columns that it adds.
ROWS_PER_COLUMN_TO_DUALIZE = 3.0


class Attempts:
    def __init__(self, model: Model, options: Options, monitor: Monitor) -> None:
        self.model = model
        self.options = options
        self.monitor = monitor
        self.timings = Timings()
        self.summary = PresolveSummary()

    def answers(self, start: Start | None) -> Answers:
        """`start` is one that the algorithm can use."""
        chosen = "dual-simplex" if self.options.algorithm == "auto" else self.options.algorithm
        last = Answer(chosen, Result("imprecise"))
        for answer in self._from_start(start) if start else self._presolved(chosen):
            last = answer
            yield answer
        yield from self._clean_up(last)
        yield from self._hand_over(last.algorithm)

    def _from_start(self, start: Start) -> Answers:
        """A start speaks of the stated model, so nothing is presolved or dualized."""
        scaling = Scaling(self.model)
        if start.variable_basis is not None and start.constraint_basis is not None:
            simplex = Simplex(scaling.model, self.options, self.monitor)
            if changed := simplex.set_basis(start.variable_basis, start.constraint_basis):
                self.monitor.warn(
                    f"The starting basis was singular or of the wrong size; {changed} of its entries changed."
                )
            answers = simplex_answers(simplex, SIMPLEX_METHODS[self.options.algorithm], self.monitor)
        else:
            values = None if start.values is None else start.values / scaling.column
            answers = active_set_answers(scaling.model, self.options, self.monitor, values)
        return _unscaled(scaling, answers)

    def _presolved(self, chosen: str) -> Answers:
        if not self.options.presolve:
            yield from self._dualized(self.model)
            return
        began = perf_counter()
        presolved = presolve(self.model, self.options, self.monitor)
        self.timings.presolve = perf_counter() - began
        self.summary = presolved.summary
        if presolved.verdict is not None:
            self.monitor.log("Presolve found the problem infeasible")
            yield Answer(chosen, presolved.verdict)
            self.monitor.log("Solving without presolve")
            self.summary = PresolveSummary()
            yield from self._dualized(self.model)
            return
        reduced = presolved.model
        self.monitor.log(
            f"Presolve left {reduced.rows} rows, {reduced.columns} columns, {reduced.matrix.nonzeros} nonzeros"
        )
        for algorithm, result in self._dualized(reduced) if reduced.rows or reduced.columns else [_trivial(chosen)]:
            began = perf_counter()
            restored = presolved.postsolve(result)
            self.timings.postsolve += perf_counter() - began
            yield Answer(algorithm, restored)

    def _dualized(self, model: Model) -> Answers:
        if not self._should_dualize(model):
            yield from self._scaled(model)
            return
        dualization = Dualization(model)
        self.monitor.log(f"Solving the dual: {dualization.model.rows} rows, {dualization.model.columns} columns")
        answers = self._scaled(dualization.model)
        while True:
            with self._negated_objective():
                answer = next(answers, None)
            if answer is None:
                return
            result = dualization.undo(answer.result)
            if result.status == "unbounded":
                result = self._with_feasible_point(model, result)
            yield Answer(answer.algorithm, result)

    def _should_dualize(self, model: Model) -> bool:
        if self.options.dualize != "auto" or self.options.algorithm == "active-set":
            return self.options.dualize == "always"
        return model.rows > ROWS_PER_COLUMN_TO_DUALIZE * model.columns > 0

    @contextmanager
    def _negated_objective(self) -> Iterator[None]:
        self.monitor.objective_unit *= -1.0
        try:
            yield
        finally:
            self.monitor.objective_unit *= -1.0

    def _with_feasible_point(self, model: Model, claim: Result) -> Result:
        """An infeasible dual leaves open whether the model is unbounded or infeasible too."""
        scaling = Scaling(replace(model, cost=np.zeros(model.columns)))
        found = scaling.undo(Simplex(scaling.model, self.options, self.monitor).solve("dual"))
        found.duals = found.reduced_costs = None
        return replace(found, status="unbounded", ray=claim.ray) if found.status == "optimal" else found

    def _scaled(self, model: Model) -> Answers:
        scaling = Scaling(model)
        model, options, monitor = scaling.model, self.options, self.monitor
        if options.algorithm == "auto":
            answers = automatic_answers(model, options, monitor)
        elif options.algorithm == "interior-point":
            answers = interior_answers(model, options, monitor)
        elif options.algorithm == "active-set":
            answers = active_set_answers(model, options, monitor, None)
        else:
            answers = simplex_answers(Simplex(model, options, monitor), SIMPLEX_METHODS[options.algorithm], monitor)
        return _unscaled(scaling, answers)

    def _clean_up(self, last: Answer) -> Answers:
        """Simplex only mends the last basis, so the answer stays the algorithm's own, unless that one gave up."""
        result = last.result
        if result.column_basis is None or result.row_basis is None or result.status == "imprecise":
            return
        self.monitor.log("Cleaning up with simplex on the stated problem")
        for scaling in (Scaling(self.model), None):
            simplex = Simplex(scaling.model if scaling else self.model, self.options, self.monitor)
            simplex.set_basis(result.column_basis, result.row_basis)
            answers = simplex_answers(simplex, "auto", self.monitor, "clean-up")
            for answer in _unscaled(scaling, answers):
                yield Answer(last.algorithm, answer.result)

    def _hand_over(self, failed: str) -> Answers:
        scaling = Scaling(self.model)
        for algorithm in ("dual-simplex", "primal-simplex", "interior-point"):
            self.monitor.warn(f"{failed} gave no answer that passed verification, so {algorithm} took over.")
            failed = algorithm
            if algorithm == "interior-point":
                answers = interior_answers(scaling.model, replace(self.options, crossover=True), self.monitor)
            else:
                simplex = Simplex(scaling.model, self.options, self.monitor)
                answers = simplex_answers(simplex, SIMPLEX_METHODS[algorithm], self.monitor)
            yield from _unscaled(scaling, answers)


def _trivial(algorithm: str) -> Answer:
    """The answer for a model with no rows and no columns."""
    nothing, no_codes = np.empty(0), np.empty(0, np.int8)
    return Answer(algorithm, Result("optimal", nothing, nothing, nothing, no_codes, no_codes))


def _unscaled(scaling: Scaling | None, answers: Answers) -> Answers:
    return (Answer(algorithm, scaling.undo(result)) for algorithm, result in answers) if scaling else answers
