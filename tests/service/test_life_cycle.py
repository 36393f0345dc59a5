from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.servers import eventually
from tests.service.models import (
    endless,
    finished,
    iterating,
    metric,
    parse_events,
    refusal,
    small,
    solve,
    states,
    submit,
    wide,
)

ROUTES = ("", "/solution", "/variables", "/constraints", "/events", "/log", "/problem")


def occupy_workers(client):
    blockers = [submit(client, endless()) for _ in range(2)]
    for blocker in blockers:
        iterating(client, blocker)
    return blockers


def test_probes(client):
    assert client.get("/healthz").json() == client.get("/readyz").json() == {"status": "ok"}


def test_unknown_jobs_and_routes(client):
    for route in ROUTES:
        refusal(client.get(f"/v1/jobs/nothing{route}"), 404)
    refusal(client.post("/v1/jobs/nothing/cancel"), 404)
    refusal(client.post("/v1/jobs/nothing/revisions", json={"changes": {}}), 404)
    refusal(client.delete("/v1/jobs/nothing"), 404)
    refusal(client.get("/v2/jobs"), 404)
    response = client.put("/v1/jobs")
    refusal(response, 405)
    assert response.headers["allow"] == "GET, POST"
    assert client.put("/v1/jobs/file").headers["allow"] == "POST"


def test_listing_pages_from_the_newest_and_survives_changes(client):
    ids = [solve(client, small())["id"] for _ in range(5)][::-1]
    first = client.get("/v1/jobs", params={"page_size": 2}).json()
    client.delete(f"/v1/jobs/{ids[1]}")
    solve(client, small())
    second = client.get("/v1/jobs", params={"page_size": 3, "page_token": first["next_page_token"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == ids
    assert client.get("/v1/jobs", params={"state": "running"}).json() == {"jobs": [], "next_page_token": None}


def test_cancelling_a_running_job_keeps_its_point(client):
    job_id = submit(client, endless())
    iterating(client, job_id)
    assert "running" in refusal(client.get(f"/v1/jobs/{job_id}/solution"), 409)["detail"]
    assert client.get(f"/v1/jobs/{job_id}", params={"wait": 0.1}).json()["state"] == "running"
    assert client.post(f"/v1/jobs/{job_id}/cancel").status_code == 200
    job = finished(client, job_id)
    assert (job["state"], job["status"]) == ("cancelled", "cancelled")
    assert any(client.get(f"/v1/jobs/{job_id}/solution").json()["variables"]["values"])
    assert client.post(f"/v1/jobs/{job_id}/cancel").json() == job


def test_a_time_limit_keeps_the_point(client):
    job = solve(client, endless(time_limit=0.5))
    assert (job["state"], job["status"]) == ("succeeded", "time_limit")
    assert len(job["solution"]["variables"]["values"]) == job["size"]["variables"]


def test_priorities_order_the_queue_and_a_cancelled_job_never_starts(client):
    blockers = occupy_workers(client)
    order = ("low", "normal", "high", "normal", "high")
    low, normal, high, later, dropped = (submit(client, small(priority=priority)) for priority in order)
    assert metric(client, "halfspace_jobs_queued") == 5
    assert metric(client, "halfspace_jobs_running") == 2
    assert client.post("/v1/jobs", json=small(priority="low"), params={"wait": 0.1}).status_code == 202
    assert client.post(f"/v1/jobs/{dropped}/cancel").json()["state"] == "cancelled"
    client.post(f"/v1/jobs/{blockers[0]}/cancel")
    starts = [finished(client, job_id)["started_at"] for job_id in (high, normal, later, low)]
    assert starts == sorted(starts)
    assert states(client, dropped) == ["queued", "cancelled"]
    assert "cancelled" in refusal(client.get(f"/v1/jobs/{dropped}/solution"), 409)["detail"]


def test_deleting_removes_every_key_and_frees_the_worker(server, client, raw_store):
    done, running = solve(client, wide(15_000))["id"], submit(client, endless(), headers={"Idempotency-Key": "gone"})
    iterating(client, running)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(client.get, f"/v1/jobs/{running}", params={"wait": 60})
        for job_id in (done, running):
            assert client.delete(f"/v1/jobs/{job_id}").status_code == 204
        refusal(waiting.result(), 404)
    eventually(lambda: any("abandoned" in line["message"] for line in server.records(job_id=running)))
    for job_id in (done, running):
        assert raw_store.keys(f"*{job_id}*") == []
        assert all(raw_store.zscore(key, job_id) is None for key in raw_store.scan_iter(_type="zset"))


def test_events_arrive_live_and_replay(client):
    job_id = submit(client, endless())
    with client.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        text, pieces = "", stream.iter_text()
        while text.count("event: progress") < 3:
            text += next(pieces)
        client.post(f"/v1/jobs/{job_id}/cancel")
        live = parse_events(text + "".join(pieces))
    assert states(client, job_id) == ["queued", "running", "cancelled"]
    assert live[-1]["data"]["objective"] == client.get(f"/v1/jobs/{job_id}").json()["objective"]
    iterations = [event["data"]["iteration"] for event in live if event["event"] == "progress"]
    assert iterations == sorted(iterations)
    for seen in (0, 2, len(live) - 1):
        resumed = client.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": live[seen]["id"]})
        assert parse_events(resumed.text) == live[seen + 1 :]
    refusal(client.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": "soon"}))


def test_the_log_is_text(client):
    response = client.get(f"/v1/jobs/{solve(client, small())['id']}/log")
    assert response.headers["content-type"] == "text/plain; charset=utf-8"
    assert response.headers["x-content-type-options"] == "nosniff"
    assert "optimal" in response.text.lower()


def test_a_problem_too_large_for_its_algorithm_fails_with_the_reason(client):
    job = solve(client, endless(algorithm="active-set"))
    assert (job["state"], job["solution"], job["attempts"]) == ("failed", None, 1)
    assert "active" in job["error"].lower()
    assert job["error"] in refusal(client.get(f"/v1/jobs/{job['id']}/solution"), 409)["detail"]


def test_concurrent_submissions_with_one_key_make_one_job(client):
    with ThreadPoolExecutor(8) as threads:
        ids = set(threads.map(lambda _: submit(client, small(), headers={"Idempotency-Key": "race"}), range(16)))
    assert len(ids) == 1


def test_metrics_count_each_job_once(client):
    def figures():
        return [
            metric(client, "halfspace_jobs_submitted_total"),
            metric(client, "halfspace_jobs_finished_total", state="succeeded", status="optimal"),
            metric(client, "halfspace_job_wait_seconds_count"),
            metric(client, "halfspace_solve_seconds_bucket", algorithm="dual-simplex", le="+Inf"),
        ]

    before = figures()
    for _ in range(6):
        solve(client, small(options={"algorithm": "dual-simplex", "presolve": False}))
    assert figures() == pytest.approx([figure + 6 for figure in before])
    assert metric(client, "halfspace_workers") >= 1
