"""Solving in this process."""

from dataclasses import asdict

import numpy as np

from halfspace.app.cli.solve.outcome import Answer, CommandError, Exit, Inequality, Json
from halfspace.app.cli.solve.source import Source
from halfspace.app.cli.solve.terminal import Terminal
from halfspace.app.http.wire import solution_to_wire
from halfspace.solver import ModelError, Options, OptionsError, Problem, Progress, SolverError, Start, read, solve
from halfspace.solver.arrays import BASIS_NAMES
from halfspace.solver.formats import problem_from_json
from halfspace.solver.solution import Conflict


def solve_here(source: Source, flags: Json, terminal: Terminal) -> Answer:
    def report_progress(progress: Progress) -> bool:
        terminal.progress(asdict(progress))
        return terminal.interrupted

    terminal.say(f"Reading {source.name}")
    try:
        if source.request:
            problem, options, start = _read_request(source)
        else:
            options, start = Options(**flags), None
            problem = read(source.content, relax_integrality=options.relax_integrality)
        log = terminal.log if terminal.show_log else None
        with terminal.catching_interrupt():
            solution = solve(problem, options, start=start, callback=report_progress, log=log)
    except ModelError as error:
        raise CommandError(Exit.BAD_INPUT, source.fault(vars(error))) from None
    except OptionsError as error:
        raise CommandError(Exit.BAD_INPUT, f"{source.label}: /options/{error}") from None
    except SolverError as error:
        raise CommandError(Exit.FAILURE, str(error)) from None
    except MemoryError:
        raise CommandError(Exit.FAILURE, "out of memory") from None
    conflict = _inequalities(problem, solution.conflict) if solution.conflict else []
    return Answer(solution_to_wire(problem, solution), conflict, [*problem.warnings, *solution.warnings])


def _read_request(source: Source) -> tuple[Problem, Options, Start | None]:
    """Checked by the API's own schema, whose import a plain file is spared."""
    from pydantic import ValidationError

    from halfspace.app.http.errors import invalid_fields
    from halfspace.app.http.schemas.requests import JobRequest

    try:
        request = JobRequest.model_validate(source.request, strict=True)
        problem = problem_from_json(request.problem)
    except ValidationError as error:
        faults = invalid_fields(error.errors(), in_body=True).errors
        raise CommandError(Exit.BAD_INPUT, *map(source.fault, faults)) from None
    except ModelError as error:
        raise ModelError(error.detail, pointer=f"/problem{error.pointer or ''}") from None
    options = Options(**request.options.model_dump(exclude_unset=True)) if request.options else Options()
    if request.start is None:
        return problem, options, None
    values = None if request.start.values is None else np.array(request.start.values, dtype=np.float64)
    variable_basis, constraint_basis = (
        None if basis is None else np.array([BASIS_NAMES.index(entry) for entry in basis], dtype=np.int8)
        for basis in (request.start.variable_basis, request.start.constraint_basis)
    )
    return problem, options, Start(values=values, variable_basis=variable_basis, constraint_basis=constraint_basis)


def _inequalities(problem: Problem, conflict: Conflict) -> list[Inequality]:
    by_rows = problem.matrix.tocsr()
    entries = []
    for entry in conflict.constraints:
        span = slice(by_rows.indptr[entry.index], by_rows.indptr[entry.index + 1])
        names = map(problem.variable_name, by_rows.indices[span].tolist())
        terms = dict(zip(names, by_rows.data[span].tolist(), strict=True))
        limits = problem.constraint_lower[entry.index], problem.constraint_upper[entry.index]
        entries.append(Inequality(entry.name, terms, entry.side, *limits))
    for entry in conflict.variables:
        limits = problem.variable_lower[entry.index], problem.variable_upper[entry.index]
        entries.append(Inequality(None, {entry.name: 1.0}, entry.side, *limits))
    return entries
