"""A stored job's solution and problem as documents. Like `app.http.intake`, this never runs on the event loop."""

from typing import Literal

from halfspace.app.http.wire import job_to_wire, named_solution_to_wire, to_json
from halfspace.solver.formats import dumps
from halfspace.worker.codec import stored_names, unpack_problem, unpack_solution
from halfspace.worker.job import Job
from halfspace.worker.store import Store


def solution_document(store: Store, job: Job, vectors: bool = True) -> bytes:
    solution = unpack_solution(store.solution(job), vectors=vectors)
    if not vectors:
        return to_json(named_solution_to_wire([], [], solution))
    problem = store.problem(job)
    names = stored_names(problem, "variable"), stored_names(problem, "constraint")
    return to_json(named_solution_to_wire(*names, solution))


def ended_job_document(store: Store, job_id: str, tenant: str) -> tuple[Job, bytes | None]:
    """The job as it is now and, if it has ended, its document with the solution filled in."""
    job = store.job(job_id, tenant)
    if not job.finished:
        return job, None
    solution = solution_document(store, job) if job.status else b"null"
    return job, b"".join((to_json(job_to_wire(job)).removesuffix(b"null}"), solution, b"}"))


def problem_document(store: Store, job: Job, format: Literal["json", "mps", "lp"]) -> bytes:
    return dumps(unpack_problem(store.problem(job)), format)
