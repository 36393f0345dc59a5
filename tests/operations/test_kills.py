"""A batch and its webhooks, while each kind of process is killed in turn."""

import os
import signal
import threading
from collections import Counter

import pytest

from tests import receivers
from tests.servers import Server, eventually, insist
from tests.service.models import limits_of_b, metric, small, solve, submit

SCENARIOS = 6000


def test_no_scenario_is_lost_or_doubled_and_every_webhook_arrives(tmp_path):
    limits, refusing = [12 + 12 * number / SCENARIOS for number in range(SCENARIOS)], threading.Event()
    with (
        receivers.Receiver(lambda _: 500 if refusing.is_set() else 200) as receiver,
        Server(tmp_path, workers=1, lease=3, **receivers.SETTINGS) as server,
    ):
        client, hook = server.client, {"webhook": receiver.url}
        parent = solve(client, small())["id"]
        batch = client.post(f"/v1/jobs/{parent}/scenarios", json=limits_of_b(limits) | hook).json()
        route, hooked = f"/v1/batches/{batch['id']}", [batch["id"]]

        def ended():
            return insist(client, "GET", route, params={"page_size": 1}).json()["finished"]

        # The API goes last: the worker runs on while it starts again.
        for victim in ("solver", "store", "worker", "serve", "api"):
            if victim == "serve":
                refusing.set()
            hooked.append(submit(client, small(**hook)))
            eventually(lambda before=ended(): ended() > before)  # noqa: B008
            if victim == "serve":
                eventually(lambda: receiver.about(hooked[-1]), "a call that must be made again after the restart")
                server.serve.stop(signal.SIGKILL)
                server.start()
                refusing.clear()
            else:
                assert ended() < SCENARIOS
                solver = server.serve.records(attempt=1)[-1]["pid"]
                os.kill(solver if victim == "solver" else server.pid(victim), signal.SIGKILL)
            insist(client, "GET", "/readyz")

        eventually(lambda: ended() == SCENARIOS, "the batch", 180)
        pages = (client.get(route, params={"page_size": 1000, "page_token": at}) for at in range(0, SCENARIOS, 1000))
        results = [result for page in pages for result in page.json()["results"]]
        assert Counter(result["state"] for result in results) == {"succeeded": SCENARIOS}
        assert [result["objective"] for result in results] == pytest.approx([limit + 18 for limit in limits])
        assert metric(client, "halfspace_jobs_finished_total") == SCENARIOS + len(hooked)
        assert metric(client, "halfspace_job_retries_total", cause="lost_attempt") > 0
        for made in (route, *(f"/v1/jobs/{job_id}" for job_id in hooked[1:])):
            eventually(lambda made=made: client.get(made).json()["webhook"]["state"] == "delivered", made)
        assert all(call.payload for call in receiver.calls)
        assert [len({call.id for call in receiver.about(made)}) for made in hooked] == [1] * len(hooked)
