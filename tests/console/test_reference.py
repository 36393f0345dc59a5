"""The API reference in a browser."""

import pytest

from tests.console.models import EXAMPLES
from tests.console.pages import execute, sign_in


def test_the_reference_runs_its_examples_without_any_other_host(page, keyed_server):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    sign_in(page, keyed_server.url)
    page.get_by_role("link", name="API").click()
    job = execute(page, "create_job")
    assert job["solution"]["objective"] == execute(page, "get_solution")["objective"] == 36
    batch = execute(page, "create_batch")
    assert execute(page, "get_batch")["id"] == batch["id"]
    assert execute(page, "create_revision")["parent_id"] == job["id"]
    assert execute(page, "compare_jobs")["total_edits"] == 2
    assert execute(page, "create_job_from_file", EXAMPLES / "bakery.lp")["objective"] == pytest.approx(1644)
    assert [address for address in addresses if not address.startswith((keyed_server.url, "data:"))] == []
