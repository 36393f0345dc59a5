"""The three ways to make a job. They read their own bodies, whatever the content type says."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

from fastapi import Header, Query, Request, Response

from halfspace.app.http.bodies import receive
from halfspace.app.http.intake import Reader, Submission, accept, limits_of, read_file, read_json, read_revision
from halfspace.app.http.results import ended_job_document
from halfspace.app.http.routes.common import JobId, caller, errors, reference, respond, tagged_router
from halfspace.app.http.schemas import examples
from halfspace.app.http.schemas import job as schemas
from halfspace.app.http.schemas.requests import FileQuery, WaitQuery
from halfspace.app.http.service import LIGHT_DIMENSION, LIGHT_NONZEROS, Service, has_many_rows, is_large
from halfspace.app.http.wire import job_to_wire
from halfspace.worker.errors import StoreUnavailableError
from halfspace.worker.job import Job, new_job_id
from halfspace.worker.logs import logger
from halfspace.worker.store import ANONYMOUS

# The longest uncompressed body that is read in this process.
LIGHT_BYTES = 2**21

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="The same request with the same key returns the first job again, for as long as that is kept.",
    ),
]

router = tagged_router("jobs")


def _documented(media_type: str, schema: dict[str, str], samples: dict[str, Any], *statuses: int) -> dict[str, Any]:
    location = {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}
    ended = {"description": "The job ended within `wait`, and has its `solution`.", "model": schemas.Job}
    body = {"required": True, "content": {media_type: {"schema": schema, "examples": samples}}}
    return {
        "status_code": 202,
        "response_model": schemas.Job,
        "response_description": "The job is stored, and will end whatever fails.",
        "responses": {200: ended | {"headers": location}, 202: {"headers": location}}
        | errors(400, 408, 413, 415, 429, *statuses),
        "openapi_extra": {"requestBody": body},
    }


@router.post(
    "/v1/jobs", summary="Submit a problem", **_documented("application/json", reference("JobRequest"), examples.JOBS)
)
async def create_job(
    request: Request, query: Annotated[WaitQuery, Query()], idempotency_key: IdempotencyKey = None
) -> Response:
    """Solve a problem stated as JSON, in any of four forms. With `wait`, one call returns the solution."""
    return await _submit(request, read_json, query.wait, idempotency_key)


@router.post(
    "/v1/jobs/file",
    summary="Submit a file",
    **_documented("application/octet-stream", {"type": "string", "format": "binary"}, examples.FILES),
)
async def create_job_from_file(
    request: Request, query: Annotated[FileQuery, Query()], idempotency_key: IdempotencyKey = None
) -> Response:
    """Solve an MPS or CPLEX-LP file, sent as the body or as the multipart field `file`.

    The format, and gzip, bzip2, xz or zip compression, are recognised from the bytes.
    """
    parameters = query.model_dump(exclude={"wait"})
    return await _submit(request, read_file, query.wait, idempotency_key, parameters=parameters)


@router.post(
    "/v1/jobs/{id}/revisions",
    summary="Revise a job",
    **_documented("application/json", reference("RevisionRequest"), examples.REVISIONS, 404),
)
async def create_revision(
    request: Request, id: JobId, query: Annotated[WaitQuery, Query()], idempotency_key: IdempotencyKey = None
) -> Response:
    """Make a new job from this one's problem with some changes, started from its basis if it has one.

    The new job has its own copy of the problem, and outlives its parent.
    """
    service, tenant = caller(request)
    parent = await service.call(service.store.job, id, tenant)
    return await _submit(request, read_revision, query.wait, idempotency_key, parent=parent)


async def _submit(request: Request, reader: Reader, wait: float, key: str | None, **particulars: Any) -> Response:
    service, tenant = caller(request)
    job_id, document = new_job_id(), None
    with service.watcher.watch(job_id) as watch:
        async with receive(request, service.settings.max_body_size) as body:
            job = await _accept(service, reader, Submission(job_id, tenant, body, key, **particulars))
        logger.info("Accepted%s", "" if tenant == ANONYMOUS else f" for {tenant}", extra={"job_id": job.id})
        deadline = time.monotonic() + wait
        # The job is stored, so whatever happens to the store from here on, the client must learn its id.
        with suppress(StoreUnavailableError):
            # A new job has been watched from before it existed, so the usual short one is read only once.
            if wait and job.id == job_id and not has_many_rows(job) and not service.watcher.closing:
                await watch.changed(wait)
                job, document = await service.work(False, ended_job_document, job.id, tenant)
            if wait and document is None:
                job = await service.wait_for_end(job.id, tenant, deadline - time.monotonic())
                if job.finished:
                    job, document = await service.work(has_many_rows(job), ended_job_document, job.id, tenant)
    location = {"Location": f"/v1/jobs/{job.id}"}
    return respond(job_to_wire(job), 202, location) if document is None else respond(document, 200, location)


async def _accept(service: Service, reader: Reader, submission: Submission) -> Job:
    """A short body can still hold a large model, so it is tried here only within tight limits."""
    limits, job = limits_of(service.settings), None
    if isinstance(submission.body.source, bytes) and not (submission.parent and is_large(submission.parent)):
        light = replace(
            limits,
            decompressed_bytes=min(limits.decompressed_bytes, LIGHT_BYTES),
            dimension=min(limits.dimension, LIGHT_DIMENSION),
            nonzeros=min(limits.nonzeros, LIGHT_NONZEROS),
        )
        job = await service.work(False, accept, reader, submission, light)
    job = job or await service.work(True, accept, reader, submission, limits)
    assert job is not None
    return job
