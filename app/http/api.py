"""Puts the application together."""

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from halfspace.app import console
from halfspace.app.http.access import Gate, cors_origins
from halfspace.app.http.errors import handle_errors
from halfspace.app.http.openapi import document
from halfspace.app.http.routes import ROUTES
from halfspace.app.http.service import Service


def create_app(service: Service) -> ASGIApp:
    app = FastAPI(
        routes=list(ROUTES),
        docs_url=None,
        redoc_url=None,
        lifespan=lambda _: service.running(),
        # Its records of failed validations would hold parts of users' models.
        telemetry={"logs": False},
    )
    app.state.service = service
    app.openapi = document  # type: ignore[method-assign]
    handle_errors(app)
    console.mount(app)
    gate = Gate(app, service.settings)
    if not cors_origins(service.settings):
        return gate
    # Outermost, so that a page can read an error too, and a preflight needs no key.
    return CORSMiddleware(
        gate,
        allow_origins=cors_origins(service.settings),
        allow_methods=("GET", "POST", "DELETE"),
        allow_headers=("Authorization", "Content-Type", "Content-Encoding", "Idempotency-Key", "Last-Event-ID"),
        expose_headers=("Location", "Retry-After", "Content-Disposition"),
    )
