"""Fetching sources, from a loopback server that misbehaves."""

import contextlib
import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from exounmix.atomic import write_text
from exounmix.download import Access, Source, obtain
from exounmix.errors import InputError
from exounmix.plan.inputs import NOTICES, Inputs, marker_path, source_path
from exounmix.plan.settings import shipped_settings
from support import Scratch

CONTENT = b"0.4 0.5\n" * 200
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        fault = self.server.faults.pop(0) if self.server.faults else None
        body = {"page": b"<!DOCTYPE html><p>Sign in", "altered": CONTENT[::-1]}.get(fault, CONTENT)
        self.send_response(503 if fault == "error" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with contextlib.suppress(OSError):
            for start in range(0, 100 if fault in ("short", "stall") else len(body), 20):
                self.wfile.write(body[start : start + 20])
                time.sleep(0.05 * (fault == "trickle"))
        time.sleep(fault == "stall")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.requests = [], 0
        server.url = f"http://127.0.0.1:{server.server_port}/clouds.txt"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def fetch(server, mirror, download=True, timeout=2):
    return obtain(Source("clouds.txt", server.url, SHA256), Access(mirror, download, 2, timeout))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("short", "cut short"),
        ("stall", "stalled"),
        ("trickle", "stalled"),
        ("error", "HTTP 503"),
        ("page", "a web page"),
        ("altered", "wrong checksum"),
    ],
)
def test_a_fault_is_retried_a_bounded_number_of_times_then_named(server, tmp_path, fault, message):
    server.faults = [fault] * 5
    with pytest.raises(InputError, match=message) as caught:
        fetch(server, tmp_path, timeout=0.25 if message == "stalled" else 2)
    assert server.requests == 2
    assert all(part in str(caught.value) for part in (server.url, SHA256, str(tmp_path)))


def test_a_passing_fault_is_survived(server, tmp_path):
    server.faults = ["short"]
    assert fetch(server, tmp_path) == CONTENT


def test_the_mirror_comes_first_unless_it_is_corrupt(server, tmp_path):
    (tmp_path / "clouds.txt").write_bytes(CONTENT)
    assert (fetch(server, tmp_path), server.requests) == (CONTENT, 0)
    (tmp_path / "clouds.txt").write_bytes(CONTENT[:9])
    assert (fetch(server, tmp_path), server.requests) == (CONTENT, 1)


def test_with_downloads_off_nothing_is_contacted(server, tmp_path):
    with pytest.raises(InputError, match="download=false"):
        fetch(server, tmp_path, download=False)
    assert server.requests == 0


def served(server, **settings):
    names = ("class_map", "ocean", "soil", "vegetation", "cloud", "epic", "modis_2019")
    sources = {name: {"url": server.url, "sha256": SHA256} for name in names}
    return {"download": True, "download_attempts": 1, "sources": sources, **settings}


@pytest.mark.slow
def test_the_rule_leaves_nothing_behind_and_then_succeeds(server, tmp_path):
    scratch, server.faults = Scratch(tmp_path), ["short"]
    assert "cut short" in scratch.run(
        "results/sources/clouds.txt", config=served(server), fails=True
    )
    assert not list(scratch.results.glob("sources/*"))
    scratch.run("results/sources/clouds.txt", config=served(server))
    assert (scratch.results / "sources/clouds.txt").read_bytes() == CONTENT


def test_the_choice_of_inputs(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EXOUNMIX_DECIDED_EPIC", "")

    def decide(inputs, faults, runs_jobs=True):
        server.faults, server.requests, said = faults, 0, []
        config = shipped_settings(served(server, inputs=inputs, mirror="no-mirror"))
        Inputs(config, True, said.append, lambda: runs_jobs).mode("epic")
        return said[-1], server.requests

    real, simulated = NOTICES["dscovr"], NOTICES["dscovr-sim"]
    assert decide("auto", ["error"]) == (simulated, 1)
    assert decide("bundled", []) == (simulated, 0)
    with pytest.raises(InputError) as refusal:
        decide("published", ["error"])
    assert all(part in str(refusal.value) for part in (server.url, SHA256, "no-mirror"))
    assert decide("auto", [], runs_jobs=False) == (real, 0)
    write_text(marker_path("epic", "bundled"), "")
    assert decide("auto", [], runs_jobs=False) == (simulated, 0)  # a report of that run
    assert decide("auto", []) == (real, 1)


def test_a_source_is_downloaded_once_and_never_by_a_dry_run(server, tmp_path):
    scratch, config = Scratch(tmp_path), served(server, inputs="auto")
    assert "would download" in scratch.run("-n", "figure_7", config=config)
    assert server.requests == 0
    scratch.run("figure_7", "--until", "fetch_source", config=config)
    assert server.requests == 1
    assert (scratch.folder / source_path("epic")).read_bytes() == CONTENT
