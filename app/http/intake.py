"""From a request's body to a stored job. This runs in a thread or in a helper process, never on the event loop."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from halfspace.app.http.bodies import Body
from halfspace.app.http.errors import ApiError, invalid, invalid_fields, invalid_model
from halfspace.app.http.schemas import requests
from halfspace.app.http.wire import to_json
from halfspace.solver import LimitError, ModelError, Options, OptionsError, Problem, Start
from halfspace.solver.arrays import BASIS_NAMES, Codes
from halfspace.solver.core.admission import check_options, needs_search
from halfspace.solver.core.starts import check_start
from halfspace.solver.formats import Limits, parse_json, problem_from_json, read
from halfspace.solver.revisions.changes import apply_changes
from halfspace.worker.codec import pack_problem, unpack_problem
from halfspace.worker.job import Idempotency, Job, Priority, Request
from halfspace.worker.settings import Settings
from halfspace.worker.store import Store

# The record is read at every poll, and must stay small.
MOST_WARNINGS, LONGEST_WARNING = 50, 500
_OPTIONS = tuple(option.name for option in fields(Options))
# At these values a parameter stays out of a request's fingerprint, so that keys of format 1 still match.
_UNSPOKEN = {
    option.name: option.default
    for option in fields(Options)
    if option.name in ("exact", "relative_gap", "absolute_gap", "node_limit", "fixed_duals")
}

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Submission:
    """`parameters` are those of a file's query, and `parent` is the job that a revision starts from."""

    job_id: str
    tenant: str
    body: Body
    idempotency_key: str | None
    parameters: dict[str, Any] = field(default_factory=dict)
    parent: Job | None = None


@dataclass(frozen=True, kw_only=True)
class Draft:
    problem: Problem
    options: Options
    warnings: list[str]
    name: str | None
    priority: Priority
    start: Start | None = None


Reader = Callable[[Store, Submission, bytes, Limits], Draft]


def limits_of(settings: Settings) -> Limits:
    return Limits(
        decompressed_bytes=int(settings.max_decompressed_size),
        dimension=settings.max_dimension,
        nonzeros=settings.max_nonzeros,
        nesting=settings.max_nesting,
    )


def accept(store: Store, reader: Reader, submission: Submission, limits: Limits) -> Job | None:
    """Store the job. Given tighter limits than the server's, return None for a model that passes them."""
    try:
        with _refusing():
            content = submission.body.content(limits)
        idempotency = _idempotency(reader, submission, content)
        if idempotency and (earlier := store.replay(submission.tenant, idempotency)):
            return earlier
        draft = reader(store, submission, content, limits)
    except ApiError as error:
        if isinstance(error.__cause__, LimitError) and limits != limits_of(store.settings):
            return None
        raise
    del content
    problem = draft.problem
    request = Request(
        name=problem.name[: requests.LONGEST_NAME] if draft.name is None else draft.name,
        priority=draft.priority,
        parent_id=submission.parent.id if submission.parent else None,
        sense=problem.sense,
        size={"variables": problem.variables, "constraints": problem.constraints, "nonzeros": problem.nonzeros},
        options={option: getattr(draft.options, option) for option in _OPTIONS},
        warnings=[warning[:LONGEST_WARNING] for warning in (*draft.warnings, *problem.warnings)[:MOST_WARNINGS]],
    )
    return store.submit(submission.job_id, submission.tenant, request, pack_problem(problem, draft.start), idempotency)


def read_json(store: Store, submission: Submission, content: bytes, limits: Limits) -> Draft:
    request = _validated(requests.JobRequest, content, limits)
    options, warnings = _options(_given(request.options), store.settings, in_body=True)
    with _refusing("/problem"):
        problem = problem_from_json(request.problem, limits)
    _admit(problem, options, in_body=True)
    start = _start(request.start, problem) if request.start else None
    return Draft(
        problem=problem, options=options, warnings=warnings, name=request.name, priority=request.priority, start=start
    )


def read_file(store: Store, submission: Submission, content: bytes, limits: Limits) -> Draft:
    given = dict(submission.parameters)
    name, priority = given.pop("name", None), given.pop("priority", "normal")
    options, warnings = _options(given, store.settings, in_body=False)
    with _refusing():
        problem = read(content, relax_integrality=options.relax_integrality, limits=limits)
    _admit(problem, options, in_body=False)
    return Draft(problem=problem, options=options, warnings=warnings, name=name, priority=priority)


def read_revision(store: Store, submission: Submission, content: bytes, limits: Limits) -> Draft:
    parent = submission.parent
    assert parent is not None
    request = _validated(requests.RevisionRequest, content, limits)
    variable_basis = constraint_basis = values = None
    if parent.status is not None:
        solution = store.solution(parent)
        variable_basis, constraint_basis = solution.optional("variable_basis"), solution.optional("constraint_basis")
        values = solution.optional("values") if solution.facts.get("nodes") is not None else None
    original = unpack_problem(store.problem(parent))
    with _refusing("/changes"):
        problem, start = apply_changes(original, request.changes, variable_basis, constraint_basis)  # type: ignore[arg-type]
        if max(problem.variables, problem.constraints) > limits.dimension or problem.nonzeros > limits.nonzeros:
            sizes = f"{limits.dimension:,} variables or constraints and {limits.nonzeros:,} nonzeros"
            raise LimitError(f"the revised model passes the limit of {sizes}")
    # With a basis, `auto` takes the simplex method that suits the change, whichever method solved the parent.
    inherited = parent.request.options | ({"algorithm": "auto"} if start else {})
    options, warnings = _options(inherited | _given(request.options), store.settings, in_body=True)
    _admit(problem, options, in_body=True)
    if needs_search(problem, options):
        added = problem.variables - original.variables
        start = None if values is None else Start(values=np.pad(values, (0, added), constant_values=np.nan))
    elif options.algorithm in ("interior-point", "active-set"):
        start = None
    name = parent.request.name if request.name is None else request.name
    priority = request.priority or parent.request.priority
    return Draft(problem=problem, options=options, warnings=warnings, name=name, priority=priority, start=start)


@contextmanager
def _refusing(within: str = "") -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise invalid_model(error, within) from error


def _idempotency(reader: Reader, submission: Submission, content: bytes) -> Idempotency | None:
    if submission.idempotency_key is None:
        return None
    parent_id = submission.parent.id if submission.parent else None
    parameters = sorted(pair for pair in submission.parameters.items() if pair not in _UNSPOKEN.items())
    digest = hashlib.sha256(to_json([reader.__name__, parent_id, parameters]))
    digest.update(content)
    return Idempotency(submission.idempotency_key, digest.hexdigest())


def _validated(model: type[Model], content: bytes, limits: Limits) -> Model:
    with _refusing():
        value = parse_json(content, limits)
    try:
        return model.model_validate(value, strict=True)
    except ValidationError as error:
        raise invalid_fields(error.errors(include_input=False, include_url=False), in_body=True) from None


def _given(options: BaseModel | None) -> dict[str, Any]:
    return options.model_dump(exclude_unset=True) if options else {}


def _options(given: dict[str, Any], settings: Settings, *, in_body: bool) -> tuple[Options, list[str]]:
    """Fill in the server's time limit and apply its caps."""
    warnings = []
    given = given | {"time_limit": given.get("time_limit") or min(settings.default_time_limit, settings.max_time_limit)}
    for option, cap in (("time_limit", settings.max_time_limit), ("threads", settings.max_threads)):
        if given.get(option, 0) > cap:
            given[option] = cap
            warnings.append(f"{option} was lowered to {cap:g}, the most that this server allows")
    with _refusing_options(in_body=in_body):
        return Options(**given), warnings


def _admit(problem: Problem, options: Options, *, in_body: bool) -> None:
    with _refusing_options(in_body=in_body):
        check_options(problem, options)


@contextmanager
def _refusing_options(*, in_body: bool) -> Iterator[None]:
    try:
        yield
    except OptionsError as error:
        place = {"pointer": f"/options/{error.option}"} if in_body else {"parameter": error.option}
        raise invalid({"detail": error.detail} | place) from None


def _start(given: requests.Start, problem: Problem) -> Start:
    def codes(basis: Sequence[str] | None) -> Codes | None:
        return None if basis is None else np.array([BASIS_NAMES.index(entry) for entry in basis], dtype=np.int8)

    start = Start(
        values=None if given.values is None else np.array(given.values, dtype=np.float64),
        variable_basis=codes(given.variable_basis),
        constraint_basis=codes(given.constraint_basis),
    )
    with _refusing():
        check_start(problem, start)
    return start
