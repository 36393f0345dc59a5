"""The separate roles, the Compose file, and what an operator is told when something is wrong."""

import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest
import trustme
import yaml

from halfspace.app import __version__
from halfspace.app.cli import main
from halfspace.worker.consumer import create_celery
from halfspace.worker.settings import Settings
from tests.servers import ROOT, Command, RedisServer, environment, eventually, free_port, store_program
from tests.service.models import endless, finished, metric, refusal, small, solve, submit


def run(*arguments, **settings):
    command = [sys.executable, "-m", "halfspace", *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=60)


def test_help_loads_nothing_heavy_and_the_version_is_the_packages(capsys):
    probe = "import sys, app.cli; app.cli._parser(); print({'numpy', 'pydantic', 'redis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], env=environment(), text=True) == "set()\n"
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"halfspace {__version__}\n"
    assert f'\nversion = "{__version__}"\n' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["serve", "--host", "0.0.0.0", "--port", "0"], {}, "HALFSPACE_API_KEYS"),
        (["serve", "--port", "70000"], {}, "--port"),
        (["serve"], {"api_keys": "a-secret-without-tenant"}, "HALFSPACE_API_KEYS: entry 1"),
        (["worker"], {"redis_url": "redis://:secret/x@host"}, "HALFSPACE_REDIS_URL"),
        (["api"], {}, "HALFSPACE_REDIS_URL"),
    ],
)
def test_a_bad_setting_gets_one_plain_line(arguments, settings, words):
    result = run(*arguments, **settings)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert words in result.stderr
    assert "secret" not in result.stderr


def test_a_taken_port_or_data_directory_gets_one_plain_line(server, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "in use. Choose another with --port" in result.stderr
    if not server.redis:
        result = run("serve", "--port", 0, "--data-dir", server.settings["data_dir"])
        assert (result.returncode, result.stderr.count("\n")) == (1, 1)
        assert "in use by another" in result.stderr


def test_the_manual_lists_every_setting_with_its_default():
    rows = dict(re.findall(r"^\| `HALFSPACE_(\w+)` \| (.*?) \|", (ROOT / "docs/deployment.md").read_text(), re.M))
    assert list(rows) == [name.upper() for name in Settings.model_fields]
    for name, field in Settings.model_fields.items():
        stated = rows[name.upper()]
        if field.default_factory is None:
            given = {} if stated == "" else {name: stated.strip("`")}
            assert getattr(Settings.model_validate(given), name) == field.default, name
            assert stated or not field.default, name


def test_the_compose_file_fits_the_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        "docker-compose.yml",
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_compose_files_commands_run_as_processes(tmp_path):
    """Only what a container would give is replaced: addresses, the folder /data and the programs' paths."""
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert "ports" not in services["redis"]
    store_port, api_port = free_port(), free_port()
    places = {
        "//redis:": "//127.0.0.1:",
        "0.0.0.0": "127.0.0.1",
        "6379": store_port,
        "8000": api_port,
        "/data": tmp_path,
    }
    programs = {
        "halfspace": [sys.executable, "-m", "halfspace"],
        "python": [sys.executable],
        "redis-server": [store_program()],
    }

    def local(text):
        text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text)
        return re.sub("|".join(map(re.escape, places)), lambda match: str(places[match[0]]), text)

    def command(words):
        return [*programs[words[0]], *map(local, words[1:])]

    def healthy(name):
        kind, *words = services[name]["healthcheck"]["test"]
        check = ["sh", "-c", local(words[0])] if kind == "CMD-SHELL" else command(words)
        return subprocess.run(check, capture_output=True).returncode == 0

    with ExitStack() as cleanup:
        log = cleanup.enter_context((tmp_path / "log").open("wb"))
        assert not any(map(healthy, services))
        processes = []
        # In the worst order: each must wait for what it needs.
        for name in ("worker", "worker", "api", "redis"):
            given = {variable: local(value) for variable, value in services[name].get("environment", {}).items()}
            words = command(services[name]["command"]) + (["--bind", "127.0.0.1"] if name == "redis" else [])
            processes.append(subprocess.Popen(words, env=environment() | given, stdout=log, stderr=log))
            cleanup.enter_context(processes[-1])
            cleanup.callback(processes[-1].kill)
        for name in ("api", "worker", *(["redis"] if shutil.which("redis-cli") else [])):
            eventually(lambda name=name: healthy(name), name)
        client = cleanup.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{api_port}", timeout=60))
        eventually(lambda: metric(client, "halfspace_workers") == 2)
        assert solve(client, small())["objective"] == 36
        for process in processes:
            process.terminate()
            assert process.wait(60) == 0
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.fixture
def tls_store(tmp_path):
    """Its URL, without the authority that signed its certificate, and that authority's file."""
    program = shutil.which("redis-server") or pytest.skip("redis-server is not installed")
    authority, port = trustme.CA(), free_port()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "store.pem")
    tls = ("--tls-port", port, "--tls-cert-file", tmp_path / "store.pem", "--tls-key-file", tmp_path / "store.pem")
    store = RedisServer(tmp_path, program, *tls, "--tls-auth-clients", "no", password="secret@/:")
    yield store, f"rediss://:secret%40%2F%3A@127.0.0.1:{port}/3", tmp_path / "authority.pem"
    store.stop()


def test_the_queue_checks_the_stores_certificate(tls_store):
    _, url, _ = tls_store
    connection = create_celery(Settings(redis_url=url)).connection_for_read()
    with connection, pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
        connection.connect()


def test_roles_over_tls_outlast_their_store_and_a_job_out_of_memory_fails_alone(tmp_path, tls_store):
    store, url, authority = tls_store
    settings = {"redis_url": f"{url}?ssl_ca_certs={authority}", "log_level": "debug"}
    with ExitStack() as cleanup:
        api = Command(tmp_path / "api.log", "api", "--port", 0, **settings)
        cleanup.callback(api.stop)
        worker = Command(tmp_path / "worker.log", "worker", "--workers", 1, job_memory="200MiB", **settings)
        cleanup.callback(worker.stop)
        client = cleanup.enter_context(httpx.Client(base_url=api.wait_for("Listening")["url"], timeout=60))
        job = finished(client, submit(client, endless(algorithm="interior-point", time_limit=30)))
        assert (job["state"], job["attempts"]) == ("failed", 1)
        assert "ran out of memory" in job["error"]

        store.stop()
        refusal(client.post("/v1/jobs", json=small()), 503)
        refusal(client.get("/readyz"), 503)
        worker.wait_for("not available")
        store.start()
        assert solve(client, small())["objective"] == 36
        assert client.get(f"/v1/jobs/{job['id']}").json() == job
        assert worker.stop(signal.SIGINT) == 0
        refusal(client.get("/readyz"), 503)
    assert "secret" not in api.log() + worker.log()
