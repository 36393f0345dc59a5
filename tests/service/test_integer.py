"""Integer variables through the service."""

import pytest

from tests.service.models import endless_search, first_incumbent, parse_events, refusal, searching, small, solve, submit


def whole(limit):
    """`small` with b's limit changed and both variables integer."""
    body = small()
    body["problem"]["constraints"][1]["upper"] = limit
    for variable in body["problem"]["variables"]:
        variable["integer"] = True
    return body


def test_the_answer_is_whole_unless_it_is_relaxed(client):
    job = solve(client, whole(20))
    solution = job["solution"]
    assert (job["size"]["integers"], solution["algorithm"]) == (2, "branch-and-cut")
    assert (solution["objective"], solution["bound"], solution["verification"]["proof"]) == (36, 36, "search")
    assert [row["value"] for row in client.get(f"/v1/jobs/{job['id']}/variables").json()["variables"]] == [2, 6]
    assert {"phase": "finished", "objective": 36, "bound": 36, "gap": 0}.items() <= job["progress"].items()
    relaxed = solve(client, whole(20) | {"options": {"relax_integrality": True}})
    assert (relaxed["objective"], relaxed["progress"]["nodes"]) == (pytest.approx(38), None)


@pytest.mark.parametrize("option", ["exact", "ranging"])
def test_an_option_that_does_not_apply_is_refused_at_submission(client, option):
    fault = refusal(client.post("/v1/jobs", json=whole(20) | {"options": {option: True}}))
    assert fault["pointer"] == f"/options/{option}"


def test_a_search_reports_as_it_goes_and_its_best_point_starts_a_revision_and_a_scenario(client):
    job_id = submit(client, endless_search())
    progress = searching(client, job_id)["progress"]
    assert progress["gap"] == pytest.approx(1 - progress["bound"] / progress["objective"])
    client.post(f"/v1/jobs/{job_id}/cancel")
    job = client.get(f"/v1/jobs/{job_id}?wait=60").json()
    assert (job["status"], job["objective"] <= progress["objective"]) == ("cancelled", True)
    events = parse_events(client.get(f"/v1/jobs/{job_id}/events").text)
    assert any(event["data"].get("bound") is not None for event in events)

    more = {"changes": {"add_variables": [{"name": "idle", "cost": 1}]}}
    stop = {"options": {"node_limit": 1}}
    revision = client.post(f"/v1/jobs/{job_id}/revisions?wait=60", json=more | stop).json()
    batch = client.post(f"/v1/jobs/{job_id}/scenarios?wait=60", json={"scenarios": [more]} | stop).json()
    for child in (revision["id"], batch["results"][0]["job_id"]):
        assert first_incumbent(client.get(f"/v1/jobs/{child}/log").text) <= job["objective"] + 1e-6


@pytest.mark.parametrize(("x", "usable"), [(3, True), (5, False)])
def test_a_start_with_gaps_is_completed_if_it_can_be(client, x, usable):
    solution = solve(client, whole(20) | {"start": {"values": [x, None]}})["solution"]
    assert (solution["objective"], solution["warnings"] == []) == (36, usable)


def test_a_revision_makes_a_variable_integer_and_continuous_again(client):
    job_id = solve(client, small())["id"]
    for integer, objective in ((True, 36), (False, 38)):
        variables = [{"name": name, "integer": integer} for name in "xy"]
        changes = {"variables": variables, "constraints": [{"name": "b", "upper": 20}]}
        job = client.post(f"/v1/jobs/{job_id}/revisions?wait=60", json={"changes": changes}).json()
        job_id = job["id"]
        assert (job["objective"], job["size"]["integers"]) == (pytest.approx(objective), 2 * integer)
