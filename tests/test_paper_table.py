"""The table that maps the paper to the code is complete, and all that it names exists."""

import ast
import inspect
import pkgutil
import re
from functools import cache

import numpy as np
import pytest
import xarray as xr

from exounmix.fitting.selection import named_by_truth
from exounmix.plan.figures import PAPER
from exounmix.solvers.spectra import normalised_volume
from support import ROOT, SPECTRA

# The number of the last equation in the main text and in each appendix.
EQUATIONS = {"": 54, "A": 9, "B": 23, "C": 22, "D": 11, "E": 7, "F": 33}
LINK = re.compile(r"\[`([\w.]+)`\]\(([^)]+)\)")
PAGE = (ROOT / "docs/reproduction.md").read_text()
SECTION = PAGE.split("## The paper in the code")[1].split("\n## ")[0]
ROWS = [
    [cell.strip(" *") for cell in line.split("|")[1:-1]]
    for line in SECTION.splitlines()
    if line.startswith("|")
][2:]


@cache
def defined_in(link):
    """Return the names of the functions and methods in a file that the page links to."""
    body = ast.parse((ROOT / "docs" / link).read_text()).body
    classes = [node for node in body if isinstance(node, ast.ClassDef)]
    scopes = [("", body), *((f"{node.name}.", node.body) for node in classes)]
    return {
        prefix + node.name
        for prefix, nodes in scopes
        for node in nodes
        if isinstance(node, ast.FunctionDef)
    }


def test_every_equation_has_exactly_one_row():
    listed = []
    for cell in (row[0] for row in ROWS if row[0].startswith("Eq.")):
        for appendix, first, last in re.findall(r"([A-F]?)(\d+)(?:–[A-F]?(\d+))?", cell):
            listed += [(appendix, n) for n in range(int(first), int(last or first) + 1)]
    expected = [(part, n + 1) for part, count in EQUATIONS.items() for n in range(count)]
    assert sorted(listed) == expected


@pytest.mark.parametrize(("kind", "count"), [("Algorithm", 3), ("Figure", 10)])
def test_every_algorithm_and_figure_has_a_row_with_code(kind, count):
    listed = [row[0] for row in ROWS if row[0].startswith(kind) and row[2] != "—"]
    assert listed == [f"{kind} {n + 1}" for n in range(count)]


def test_every_function_rule_and_test_in_the_table_exists():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules/paper").glob("*.smk"))
    rules = set(re.findall(r"^rule (\w+):", text, re.MULTILINE))
    for paper, _, functions, rule, tests in ROWS:
        if functions == rule == tests == "—":
            continue
        for cell in (functions, tests):
            assert LINK.sub("", cell).strip(", ") == "" != cell, paper
            for name, link in LINK.findall(cell):
                assert name in defined_in(link), f"{paper}: {link} has no {name}"
        assert {name.strip("`") for name in rule.split(", ")} <= rules, paper


def test_the_figures_are_drawn_by_the_functions_in_the_table():
    for paper, _, function, *_ in ROWS:
        if paper.startswith("Figure"):
            figure = PAPER[f"figure_{int(paper.split()[1]):02}"]
            assert function.endswith(f"/plots/{figure.drawing}.py)"), paper


@pytest.mark.parametrize(
    "path",
    [
        "forward.kernel:lambert_kernel",
        "forward.factor:factor_kernel",
        "forward.simulate:add_noise",
        "forward.sphere:pixel_centres",
        "forward.sphere:face_tiles",
        "forward.geometry:Orbit",
        "forward.geometry:unit_vectors",
        "solvers.problem:Problem",
        "solvers.descent:solve",
        "solvers.fractional:Fractional",
        "solvers.scaling:to_paper_scale",
        "solvers.scaling:scaled_settings",
        "solvers.starts:colour_start",
        "solvers.starts:random_start",
        "kuwata2022.l1tsv:L1TSV",
        "kuwata2022.trace:Trace",
        "kuwata2022.tikhonov:Tikhonov",
        "notebook:simulate",
        "notebook:unmix",
    ],
)
def test_what_python_md_offers_is_defined_in_place_and_documents_its_arguments(path):
    offered = pkgutil.resolve_name(f"exounmix.{path}")
    assert offered.__module__ == f"exounmix.{path.partition(':')[0]}"
    described = inspect.getdoc(offered).partition("Parameters\n----------\n")[2]
    headings = [line.partition(" : ")[0] for line in described.splitlines() if line[:1] != " "]
    assert set(inspect.signature(offered).parameters) <= set(re.findall(r"\w+", " ".join(headings)))


def test_the_normalised_volume_is_that_of_spectra_that_sum_to_one():
    # The rows of X′ are (½, ½, 0) and (0, ¼, ¾), so X′ X′ᵀ = [[½, ⅛], [⅛, ⅝]].
    assert normalised_volume(np.array([[3.0, 3, 0], [0, 2, 6]])) == pytest.approx(19 / 64)


def test_components_are_normalised_to_the_means_of_the_true_spectra():
    dims, order, scales = ("component", "wavelength"), [2, 0, 1], np.array([[0.5], [3], [40]])
    truth = xr.Dataset({"spectrum": (dims, SPECTRA)}, {"component": ["a", "b", "c"]})
    fit = xr.Dataset({"spectrum": (dims, SPECTRA[order] * scales)}, attrs={"method": "l1tsv"})
    named = named_by_truth(fit, truth)
    assert named.component.values.tolist() == ["c", "a", "b"]
    np.testing.assert_allclose(named.spectrum * named.normalisation, SPECTRA[order])
