import os

# One thread for each test process, set before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")

import pytest
from hypothesis import settings

from support import SHARED, coarsely, small_planet

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no process is left with a long one at the end.

    Of those that start together only one samples, or each would compile the density.
    """
    slow = (
        "tutorial spin workflow reproduction anywhere posterior weather faults choices own_planet"
    )
    slow = [f"test_{name}" for name in [*slow.split(), "summary", "sampling", "gaps", "download"]]
    items.sort(key=lambda item: [*slow, item.path.stem].index(item.path.stem))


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


@pytest.fixture(scope="session")
def planet():
    return small_planet()
