import gc
import os
from functools import partial

# One thread for each test process, set before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")

import pytest
from hypothesis import settings

from pythons import warm_python
from support import SHARED, coarsely, small_planet

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_configure(config):
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        warm_python()  # for all the workers


def pytest_collection_modifyitems(items):
    """First come three files that each compile a part of the code, so that none is compiled twice.

    The slowest follow, so that no process is left with a long one at the end.
    """
    slow = """
        sampling solvers fractional spin reproduction tutorial workflow anywhere posterior weather
        choices own_planet ocean study unmix faults gaps summary exposures released download
    """
    slow = [f"test_{name}" for name in slow.split()]
    items.sort(key=lambda item: [*slow, item.path.stem].index(item.path.stem))
    gc.freeze()  # so that no collection sweeps the libraries again


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the real inputs and reference values in ../shared")
    return SHARED


@pytest.fixture
def coarse_search():
    with coarsely():
        yield


@pytest.fixture
def short_paths(monkeypatch):
    """A chain takes at most 63 steps for a draw. It would spend most of a brief warm-up on more."""
    from exounmix.sampling import chain

    monkeypatch.setattr(chain, "sample", partial(chain.sample, maxdepth=6))


@pytest.fixture(scope="session")
def planet():
    return small_planet()
