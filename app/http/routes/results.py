"""Reading a job's solution and its problem."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from halfspace.app.http.errors import ApiError
from halfspace.app.http.results import problem_document, solution_document
from halfspace.app.http.routes.common import JobId, attachment, caller, errors, respond, tagged_router
from halfspace.app.http.schemas.problem import MatrixProblem
from halfspace.app.http.schemas.requests import ConstraintsQuery, ProblemQuery, SolutionQuery, VariablesQuery
from halfspace.app.http.schemas.solution import ConstraintPage, Solution, VariablePage
from halfspace.app.http.service import Service, has_many_rows, is_large
from halfspace.app.http.tables import Kind, Selection, table_csv, table_page
from halfspace.worker.job import Job

# Text takes far longer to write than arrays do to read.
LIGHT_TEXT = 10_000

router = tagged_router("results")


def _also_as(media_type: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {"application/json": {}, media_type: {"schema": {"type": "string"}}}}}


@router.get(
    "/v1/jobs/{id}/solution", summary="Get the solution", response_model=Solution, responses=errors(404, 409, 413)
)
async def get_solution(request: Request, id: JobId, query: Annotated[SolutionQuery, Query()]) -> Response:
    """The verdict with its proof, and the values, multipliers and basis."""
    service, job = await _solved(request, id)
    return respond(await service.work(query.vectors and has_many_rows(job), solution_document, job, query.vectors))


@router.get(
    "/v1/jobs/{id}/variables",
    summary="List the variables",
    response_model=VariablePage,
    responses=_also_as("text/csv") | errors(404, 409, 413),
)
async def list_variables(request: Request, id: JobId, query: Annotated[VariablesQuery, Query()]) -> Response:
    """The solution as one row for each variable: a page of JSON, or all as CSV."""
    return await _table(request, id, "variable", query, terms=False)


@router.get(
    "/v1/jobs/{id}/constraints",
    summary="List the constraints",
    response_model=ConstraintPage,
    responses=_also_as("text/csv") | errors(404, 409, 413),
)
async def list_constraints(request: Request, id: JobId, query: Annotated[ConstraintsQuery, Query()]) -> Response:
    """The solution as one row for each constraint: a page of JSON, or all as CSV."""
    return await _table(request, id, "constraint", query, terms=query.terms)


@router.get(
    "/v1/jobs/{id}/problem",
    summary="Get the problem",
    response_model=MatrixProblem,
    responses=_also_as("text/plain") | errors(404, 413),
)
async def get_problem(request: Request, id: JobId, query: Annotated[ProblemQuery, Query()]) -> Response:
    """The problem as it was understood, to full precision."""
    service, tenant = caller(request)
    job = await service.call(service.store.job, id, tenant)
    document = await service.work(sum(job.request.size.values()) > LIGHT_TEXT, problem_document, job, query.format)
    if query.format == "json":
        return respond(document)
    return respond(document, headers=attachment(job.id, f".{query.format}"), media_type="text/plain")


async def _solved(request: Request, job_id: str) -> tuple[Service, Job]:
    service, tenant = caller(request)
    job = await service.call(service.store.job, job_id, tenant)
    if job.status is not None:
        return service, job
    if not job.finished:
        raise ApiError(409, f"The job is still {job.state}. GET /v1/jobs/{job.id}?wait=60 answers when it ends.")
    ending = "failed" if job.state == "failed" else "was cancelled"
    raise ApiError(409, f"The job {ending}, and has no solution. {job.error or ''}".strip())


async def _table(request: Request, job_id: str, kind: Kind, query: VariablesQuery, *, terms: bool) -> Response:
    service, job = await _solved(request, job_id)
    selection = Selection(kind, query.search or "", query.nonzero, tuple(query.index))
    if query.format == "csv":
        document = await service.work(job.request.size[f"{kind}s"] > LIGHT_TEXT, table_csv, job, selection)
        return respond(document, headers=attachment(job.id, f"-{kind}s.csv"), media_type="text/csv")
    heavy = (bool(selection.search) and has_many_rows(job)) or (terms and is_large(job))
    offset = int(query.page_token or 0)
    return respond(await service.work(heavy, table_page, job, selection, offset, query.page_size, terms))
