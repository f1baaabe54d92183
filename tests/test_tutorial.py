"""The documented commands, as written, with the run-time dependencies alone."""

import os
import re

import pytest
import xarray as xr

from exounmix.store import load
from pythons import CLEAN, warm_python
from support import ROOT, blocks, copy_of, run

SAME_CHAINS = f"""
import runpy
runpy.run_path({str(ROOT / "tests/stored_chains.py")!r})["chains_from"]("results/my-planet").start()
"""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """Runs a command in a checkout in which the tutorial's has been run."""
    folder = copy_of(tmp_path_factory.mktemp("checkout"), "scripts")
    (folder / ".venv/bin").mkdir(parents=True)
    (folder / ".venv/bin/python").symlink_to(warm_python())
    (folder / "scripts/setup").write_text("#!/bin/sh\n")
    path = f"{folder / '.venv/bin'}{os.pathsep}{CLEAN['PATH']}"
    environment = CLEAN | {"PATH": path, "PYTHONPATH": str(folder / "workflow/scripts")}

    def there(*command):
        return run(command, cwd=folder, env=environment)

    there.results, there.command = folder / "results", blocks("docs/tutorial.md", "sh")[0].strip()
    there.output = there("bash", "-ec", there.command)
    return there


@pytest.mark.slow
def test_the_tutorial_finds_its_planet(checkout):
    entry = (ROOT / "config/examples/my-planet.yaml").read_text()
    assert blocks("docs/tutorial.md", "yaml")[0] in entry
    printed = checkout("python", "-c", blocks("docs/tutorial.md", "python")[0])
    # The example is 65% ocean, 22.75% vegetation and 12.25% soil.
    shares = [float(share) for share in re.findall(r"0\.\d+", printed)]
    assert shares == pytest.approx([0.65, 0.2275, 0.1225], abs=0.03)
    assert load(checkout.results / "my-planet/posterior.nc").status == "converged"
    page = (checkout.results / "my-planet/summary.md").read_text()
    assert page.startswith("# my-planet (simulated)")
    assert f"{shares[0]:.1%} (" in page
    assert "is most like that of vegetation in 100% of the draws" in page


@pytest.mark.slow
def test_the_tutorial_quotes_every_line_of_the_summary(checkout):
    def without_numbers(text):
        return re.sub(r"[-+]?\d[\d.]*", "", text)

    tutorial = without_numbers((ROOT / "docs/tutorial.md").read_text())
    page = without_numbers((checkout.results / "my-planet/summary.md").read_text())
    lines = [line for line in page.splitlines() if line.startswith(("- ", "## "))]
    assert [line for line in lines if line not in tutorial] == []


@pytest.mark.slow
def test_the_run_is_brief_and_ends_with_its_results(checkout):
    fit = load(checkout.results / "my-planet/posterior.nc")
    again = checkout("bash", "-ec", checkout.command)
    for output in (checkout.output, again):
        assert len(output.splitlines()) < 20
        assert f"my-planet (simulated), Posterior: residual {fit.mean_residual:.4f}" in output
        assert "results/my-planet/figures/" in output
    first, _ = sorted(checkout.results.parent.glob(".snakemake/log/*"))
    assert str(first) in checkout.output
    assert "localrule draw_figure" in first.read_text()
    assert "Building DAG" not in again
    assert "Building DAG" in checkout("bash", "-ec", f"{checkout.command} --full-output")


@pytest.mark.slow
def test_the_report_needs_no_further_package(checkout):
    checkout("bash", "-ec", f"{checkout.command} --report report.html")
    assert (checkout.results.parent / "report.html").read_text().count("data:image/png") >= 5


@pytest.mark.slow
def test_the_readmes_python_gives_the_workflows_arrays(checkout):
    (lines,) = blocks("README.md", "python")
    checkout("python", "-c", f"{SAME_CHAINS}{lines}fit.to_netcdf('call.nc')")
    called, made = (
        load(checkout.results.parent / "call.nc"),
        load(checkout.results / "my-planet/posterior.nc"),
    )
    xr.testing.assert_equal(called, made)
    assert set(called.attrs) == set(made.attrs)
    assert (checkout.results.parent / "map.png").read_bytes().startswith(b"\x89PNG")
