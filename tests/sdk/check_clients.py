"""Generates clients as openapi/README.md says, and runs them against a real server.

`make test-sdk` installs the generators and names this file; a plain run of pytest passes it by.
"""

import json
import os
import shutil
import subprocess
from itertools import takewhile

import pytest

from tests.servers import ROOT, Server

KEY = "a-generated-clients-key-0123456789"
TOOLS = ROOT / "build" / "sdk"
MODULES = ROOT / "tests" / "sdk" / "node_modules"
GUIDE = (ROOT / "openapi" / "README.md").read_text().splitlines()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), workers=1, api_keys=f"client:{KEY}") as server:
        yield server


@pytest.fixture
def run(tmp_path):
    """Runs a shell command in a copy of openapi/, with the generators first on PATH."""
    folder = tmp_path / "openapi"
    folder.mkdir()
    for name in ("openapi.json", "example.py", "example.ts", "what_if.py", "what_if.ts"):
        shutil.copy(ROOT / "openapi" / name, folder)
    shutil.copy(MODULES.parent / "package.json", folder)
    (folder / "node_modules").symlink_to(MODULES)
    environment = os.environ | {"PATH": f"{TOOLS / 'bin'}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}

    def run(command, succeeds=True):
        done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def documented(start):
    """The guide's command that starts so, and the output under it."""
    (place,) = (place for place, line in enumerate(GUIDE) if line.startswith(f"$ {start}"))
    output = takewhile(lambda line: not line.startswith(("$ ", "```")), GUIDE[place + 1 :])
    return GUIDE[place].removeprefix("$ "), "\n".join(output)


def check_example(run, server, start):
    command, output = documented(start)
    command = command.replace("http://127.0.0.1:8000", server.url)
    assert run(command.replace("KEY", KEY)).strip() == output
    assert "401: " in run(command, succeeds=False)


def test_the_committed_document_is_the_one_served(server):
    assert server.client.get("/openapi.json").json() == json.loads((ROOT / "openapi" / "openapi.json").read_text())


def test_the_document_passes_validation(run):
    assert "No validation issues detected" in run(documented("openapi-generator-cli validate")[0])


def test_the_python_client(run, server):
    # The generator warns of each route or model that it has to leave out.
    run(documented("openapi-python-client generate")[0] + " --fail-on-warning")
    check_example(run, server, "python example.py")
    check_example(run, server, "python what_if.py")


def test_the_typescript_client(run, server):
    run(documented("npx openapi-typescript")[0])
    run(documented("npx tsc")[0])
    check_example(run, server, "node example.js")
    check_example(run, server, "node what_if.js")
