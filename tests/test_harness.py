"""The test suite's own machinery: the two tiers, the workers and the fork server."""

import re
import shutil
import subprocess
import sys

import pytest

from pythons import CLEAN, TESTS, WARM_PYTHON_VARIABLE

# Each of these tests starts pytest anew.
pytestmark = pytest.mark.slow

ONE_TEST_OF_EACH_TIER = """
import pytest
def test_quick(): pass
@pytest.mark.slow
def test_slow(): pass
"""
FIRST_USE_OF_THE_SERVER = """
import os, subprocess, psutil
from pythons import warm_python

def servers():
    children = psutil.Process(os.getppid()).children()
    return [child for child in children if "warm/server.py" in " ".join(child.cmdline())]

def test_server():
    python = warm_python()
    assert not servers()
    for _ in range(2):
        assert subprocess.call([python, "-c", "import sys; sys.exit(7)"]) == 7
        assert len(servers()) == 1
"""


@pytest.fixture
def suite(tmp_path):
    """Return a copy of scripts/test and its machinery, with two files of one test of each tier."""
    for name in ("tests", "scripts", ".venv/bin"):
        (tmp_path / name).mkdir(parents=True)
    for name in ("pyproject.toml", "scripts/test", "tests/conftest.py", "tests/pythons.py"):
        shutil.copy(TESTS.parent / name, tmp_path / name)
    shutil.copytree(TESTS / "warm", tmp_path / "tests/warm")
    for name, command in (("scripts/setup", ""), (".venv/bin/python", f'"{sys.executable}" "$@"')):
        (tmp_path / name).write_text(f"#!/bin/sh\n{command}\n")
        (tmp_path / name).chmod(0o755)
    for name in "ab":
        (tmp_path / f"tests/test_{name}.py").write_text(ONE_TEST_OF_EACH_TIER)
    return tmp_path


def run_suite(suite, *arguments):
    """Run the copy of scripts/test, free of this run's options and server; return its output."""
    inherited = ("PYTEST_", WARM_PYTHON_VARIABLE)
    environment = {name: value for name, value in CLEAN.items() if not name.startswith(inherited)}
    command = [suite / "scripts/test", "-rA", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "expected", "uses_workers"),
    [
        ("", "a:quick b:quick", True),
        ("--slow -n0", "a:quick a:slow b:quick b:slow", False),
        ("-m slow -n0", "a:slow b:slow", False),
        ("tests/test_a.py", "a:quick a:slow", False),
        ("tests/test_a.py::test_slow", "a:slow", False),
        ("tests/test_a.py::test_slow tests/test_b.py::test_slow", "a:slow b:slow", True),
    ],
)
def test_the_command_line_selects_the_tests_and_workers(suite, arguments, expected, uses_workers):
    output = run_suite(suite, *arguments.split())
    passed = re.findall(r"^PASSED tests/test_(\w+)\.py::test_(\w+)", output, re.M)
    assert sorted(map(":".join, passed)) == expected.split(), output
    assert ("3 workers" in output) == uses_workers


def test_no_skips_turns_a_skip_into_a_failure(suite):
    (suite / "tests/test_a.py").write_text("import pytest\ndef test_skips(): pytest.skip()")
    assert "1 failed" in run_suite(suite, "tests/test_a.py", "--no-skips")


@pytest.mark.slow
def test_the_fork_server_starts_only_when_a_worker_first_uses_it(suite):
    (suite / "tests/test_a.py").write_text(FIRST_USE_OF_THE_SERVER)
    output = run_suite(suite, "tests/test_a.py", "-n1")
    assert "1 passed" in output, output
