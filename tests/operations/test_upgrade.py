"""A data directory as the release of format 1 left it when it was killed, with finished, running and queued jobs.

The archive also holds the replies that the release gave from it, and is never edited.
"""

import json
import tarfile
from pathlib import Path

import pytest

from tests.operations.parts import ended_once
from tests.servers import Server
from tests.service.models import metric, refusal
from tests.service.test_stored import assert_holds

KEYS = "ada:key-of-ada,bo:key-of-bo"


def test_it_opens_whole_and_survives_a_backup_into_blobs(tmp_path):
    with tarfile.open(Path(__file__).parent / "stored" / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    stored = json.loads((tmp_path / "replies.json").read_text())

    def assert_whole(client):
        refusal(client.get(f"/v1/jobs/{stored['first']}", headers={"Authorization": "Bearer key-of-bo"}), 404)
        client.headers["Authorization"] = "Bearer key-of-ada"
        for route, released in stored["replies"].items():
            reply = client.get(route).raise_for_status()
            assert_holds(reply.text if isinstance(released, str) else reply.json(), released, route)
        for job_id, objective in stored["queued"].items():
            assert ended_once(client, job_id)["objective"] == objective
        parameters, key = {"ranging": True, "name": "café"}, {"Idempotency-Key": "first"}
        repeated = client.post("/v1/jobs/file", content=stored["file"], params=parameters, headers=key)
        assert repeated.json()["id"] == stored["first"]

    with Server(tmp_path, workers=1, api_keys=KEYS) as server:
        client = server.client
        assert_whole(client)
        changes = {"changes": {"variables": [{"index": 1, "cost": -2}]}}
        revision = client.post(f"/v1/jobs/{stored['large']}/revisions?wait=60", json=changes).json()
        assert revision["objective"] == pytest.approx(-431)
        assert server.run("backup", tmp_path / "jobs.zip").process.wait(60) == 0
        restore = server.run("restore", tmp_path / "jobs.zip", data_dir=tmp_path / "new" / "data")
        assert restore.process.wait(60) == 0

    with Server(tmp_path / "new", workers=0, api_keys=KEYS) as server:
        client = server.client
        assert_whole(client)
        assert metric(client, "halfspace_blob_bytes") > 300_000
        for job in client.get("/v1/jobs").json()["jobs"]:
            client.delete(f"/v1/jobs/{job['id']}")
        assert (metric(client, "halfspace_blob_bytes"), metric(client, "halfspace_tenant_stored_bytes")) == (0, 0)
