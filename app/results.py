"""A stored job's solution and problem as documents. Like `app.intake`, this never runs on the event loop."""

from typing import Literal

from app.wire import named_solution_to_wire, to_json
from solver.formats import dumps
from worker.codec import stored_names, unpack_problem, unpack_solution
from worker.job import Job
from worker.store import Store


def solution_document(store: Store, job: Job, vectors: bool = True) -> bytes:
    solution = unpack_solution(store.solution(job), vectors=vectors)
    if not vectors:
        return to_json(named_solution_to_wire([], [], solution))
    problem = store.problem(job)
    names = stored_names(problem, "variable"), stored_names(problem, "constraint")
    return to_json(named_solution_to_wire(*names, solution))


def problem_document(store: Store, job: Job, format: Literal["json", "mps", "lp"]) -> bytes:
    return dumps(unpack_problem(store.problem(job)), format)
