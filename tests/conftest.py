"""Options, tiers and common fixtures of the test suite. See docs/testing.md.

This file is loaded before every test run, so it imports the package only inside fixtures.
"""

import gc
import os
from functools import partial
from pathlib import Path

# Each test process uses one thread. This must be set before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")

import pytest
from hypothesis import settings

from pythons import warm_python

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# One more than the two cores that the suite is tuned for, because workers wait for subprocesses.
WORKERS = 3
# The first three files each compile a different part of the package, so that no part is compiled
# by two workers at once. The longest files follow, so that no worker starts one near the end.
FIRST_FILES = """
    sampling solvers fractional spin reproduction tutorial workflow released anywhere posterior
    weather choices own_planet ocean study unmix faults gaps summary exposures download
"""


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="add the slow tier to the quick tier")
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def named_paths(config):
    """Return the files and folders that the command line names, or else the folder of all tests."""
    return {Path(argument.partition("::")[0]) for argument in config.args}


def names_only_files(config):
    """Tell whether the command line names test files or tests in them, and no folder."""
    return all(path.suffix == ".py" for path in named_paths(config))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """Start no workers for a single file, because one worker would run all of its tests."""
    return 0 if names_only_files(config) and len(named_paths(config)) == 1 else WORKERS


def pytest_configure(config):
    """Reserve the address of one fork server for all the workers, which does not start it."""
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        warm_python()


def quick_tier_only(config):
    """Tell whether slow tests are left out, which they are unless --slow or -m is given."""
    return not (config.getoption("--slow") or config.getoption("markexpr"))


def pytest_report_header(config):
    if quick_tier_only(config) and not names_only_files(config):
        return "Running the quick tier. Pass --slow to add the slow tier."
    return None


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests that were not asked for, and put the files in their best order."""
    if quick_tier_only(config):
        named = {path.resolve() for path in named_paths(config)}
        slow = [item for item in items if item.get_closest_marker("slow")]
        left_out = [item for item in slow if item.path.resolve() not in named]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]
    order = [f"test_{name}" for name in FIRST_FILES.split()]
    items.sort(key=lambda item: [*order, item.path.stem].index(item.path.stem))
    gc.freeze()  # The garbage collector need not scan the imported libraries again.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Turn a skipped test into a failure if --no-skips is given."""
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    """Return the folder of real inputs and reference values, or skip the test without it."""
    from support import SHARED

    if not SHARED.is_dir():
        pytest.skip("needs the real inputs and reference values in ../shared")
    return SHARED


@pytest.fixture
def coarse_search():
    """Make the spin search use coarser maps and fewer trials during the test."""
    from support import coarsely

    with coarsely():
        yield


@pytest.fixture
def short_paths(monkeypatch):
    """Limit the sampler to 63 leapfrog steps for each draw.

    Longer trajectories would take most of the time of a short warm-up.
    """
    from exounmix.sampling import chain

    monkeypatch.setattr(chain, "sample", partial(chain.sample, maxdepth=6))


@pytest.fixture(scope="session")
def planet():
    """Return a small simulated planet with three surfaces, its kernel and its light curve."""
    from support import small_planet

    return small_planet()
