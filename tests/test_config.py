"""The config is checked before any job starts, and the plan follows from it."""

import re
import tomllib

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from exounmix.errors import InputError
from exounmix.limits import Size
from exounmix.plan.context import Plan
from exounmix.plan.points import parse_point, point_name
from exounmix.plan.resources import fit_seconds, megabytes, minutes
from exounmix.plan.schema import with_methods
from exounmix.plan.settings import load_settings
from support import ROOT, Scratch

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


def plan_of(text):
    config = load_settings(yaml.safe_load(text), ROOT / "config/config.yaml", SCHEMA)
    return Plan(config, [], True, print)


@pytest.mark.parametrize("written", ["1e-4", "1.0e-4", "10^-4", "0.0001", "'1E-4'"])
def test_a_number_however_it_is_written(written):
    config = plan_of(f"methods: {{l1tsv: {{lambda_l1: {written}}}}}").config
    assert config["methods"]["l1tsv"]["lambda_l1"] == pytest.approx(1e-4)


REFUSED = {
    "cloudless: {l1tsv: {lamda_x: 1}}": "l1tsv.lamda_x: is not a key. Did you mean lambda_x",
    "epic: {l1tsv: {lambda_l1: -1}}": "epic.l1tsv.lambda_l1: is -1.0, and must be more than 0",
    "epic: {l1tsv: {lambda_x: .nan}}": "epic.l1tsv.lambda_x: is 'nan'",
    "methods: {trace: {sweep: {lambda_a: [1, -2]}}}": "methods.trace.sweep.lambda_a.1: is -2",
    "nside: 12": "nside: is 12, and must be one of 2, 4, 8",
    "inputs: real": "inputs: is 'real'",
    "epic: {first_date: 1/2/2016}": "epic.first_date: is '1/2/2016'",
    "epic: {l1tsv: {sweep: {lambda_x: []}}}": "l1tsv.sweep.lambda_x needs at least two",
    "cloudless: {band_edges_um: [0.4, 0.5, 0.6]}": "3 are more than its 2 bands",
    "observations: {b: {components: 3}}": "observations.b: lacks light_curve",
    "observations: {b: {light_curve: f, orbit: {obliquity_deg: 9}}}": "lacks inclination_deg",
    "simulations: {../up: {}}": "'../up': cannot name an entry",
    "simulations: {'$(id)': {}}": "cannot name an entry",
    "simulations: {Figures: {}}": "already in use",
    "simulations: {b: {spectra: {sand: f}}}": "simulations.b.spectra: ['sand'] are not among",
    "simulations: {b: {classes: {sea: [0], soil: [0, 1]}}}": "[0] are in two surfaces",
    "{memory_limit_mb: 4000, simulations: {b: {nside: 256}}}": "at nside 256 need about",
}


@pytest.mark.parametrize("text", REFUSED)
def test_a_fault_is_named_by_its_key(text):
    with pytest.raises(InputError, match=re.escape(REFUSED[text])):
        plan_of(text)


@pytest.mark.parametrize(
    ("arguments", "config", "named"),
    [
        (
            ["--config", "nsdie=8", "nside=12"],
            {"cloudless": {"trace": {"lambda_a": -1}}},
            ["nsdie: is not", "nside: is 12", "cloudless.trace.lambda_a"],
        ),
        ([], {"simulations": {"fit_point": {}}}, ["already in use"]),
        (["b"], {"observations": {"b": {"light_curve": "{raw}.csv"}}}, ["Rename the file"]),
    ],
)
def test_the_workflow_refuses_before_any_job_and_without_a_traceback(
    tmp_path, arguments, config, named
):
    scratch = Scratch(tmp_path)
    (scratch.folder / "{raw}.csv").touch()
    output = scratch.run(*arguments, config=config, fails=True)
    assert all(part in output for part in named)
    assert "Traceback" not in output
    assert not scratch.results.exists()


def test_sweeps_share_their_centre():
    sweeps = plan_of("{}").datasets["earth-2008"].methods["l1tsv"].sweeps()
    assert [len(files) for files in sweeps.values()] == [7, 7, 7, 1]
    assert len({file for files in sweeps.values() for file in files}) == 19


@given(st.floats(1e-30, 1e30), st.integers(0, 2**32 - 1))
def test_a_point_survives_its_file_name(value, seed):
    point = {"lambda_a": value, "lambda_x": "auto", "components": 3, "start_number": seed}
    assert re.fullmatch(r"[\w.-]+", point_name(point))
    assert parse_point(point_name(point)) == point | {"lambda_a": pytest.approx(value, rel=1e-5)}


def test_resources_grow_with_size_and_on_retry():
    settings = {"components": 3, "iterations": 1000, "steps": 200}
    sizes = Size(512, 10, 16, 512), Size(5000, 10, 64, 512)
    small, large = (fit_seconds("l1tsv", settings, size) for size in sizes)
    assert minutes(small, 1) < minutes(small, 2) < minutes(large, 1)
    small, large = (size.memory_mb for size in sizes)
    assert megabytes(small, 1) < megabytes(small, 2) < megabytes(large, 1)


@pytest.mark.parametrize("path", sorted((ROOT / "config").rglob("*.yaml")), ids=lambda p: p.name)
def test_every_shipped_config_is_valid(path):
    assert "earth-2008" in plan_of(path.read_text()).datasets


def test_the_readme_describes_every_key():
    def keys(schema):
        if isinstance(schema, dict):
            yield from schema.get("properties", {})
            for part in [
                *schema.get("properties", {}).values(),
                schema.get("additionalProperties"),
            ]:
                yield from keys(part)

    quoted = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "config/README.md").read_text()))
    assert (
        set(keys(with_methods(yaml.safe_load(SCHEMA.read_text()))))
        - set(re.findall(r"\w+", quoted))
        == set()
    )


def test_the_conda_environment_has_the_same_dependencies_at_the_pinned_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    names = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    pinned = (ROOT / "requirements.lock").read_text().splitlines()
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert {line.split("==")[0] for line in conda} == names
    assert set(conda) <= set(pinned)
