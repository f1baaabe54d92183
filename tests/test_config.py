"""The config is checked before any job starts, and the plan follows from it."""

import re
import shutil
import tomllib

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from exounmix import cli
from exounmix.errors import InputError
from exounmix.limits import Size
from exounmix.plan.config_files import check_config_file
from exounmix.plan.context import Plan
from exounmix.plan.points import parse_point, point_name
from exounmix.plan.resources import fit_seconds, megabytes, minutes, simulation_mb, spin_seconds
from exounmix.plan.schema import with_methods
from exounmix.plan.settings import load_settings
from pythons import CLEAN
from support import ROOT, Scratch, blocks, run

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


def test_the_readmes_example_changes_the_lambda_of_the_papers_fit():
    method = plan_of(blocks("config/README.md", "yaml")[0]).datasets["earth-2008"].methods["l1tsv"]
    assert method.path().endswith("/l1_0.000316228_tsv_0.001_x_100_k_3_start_34.nc")


def test_sweeps_share_their_centre():
    sweeps = plan_of("{}").datasets["earth-2008"].methods["l1tsv"].sweeps()
    assert [len(files) for files in sweeps.values()] == [7, 7, 7, 1]
    assert len({file for files in sweeps.values() for file in files}) == 19


@given(st.floats(1e-30, 1e30), st.integers(0, 2**32 - 1))
def test_a_point_survives_its_file_name(value, seed):
    point = {"lambda_a": value, "lambda_x": "auto", "components": 3, "start_number": seed}
    assert re.fullmatch(r"[\w.-]+", point_name(point))
    assert parse_point(point_name(point)) == point | {"lambda_a": pytest.approx(value, rel=1e-5)}


def test_a_search_with_the_day_given_asks_for_twice_the_time():
    def seconds(day, **keys):
        return spin_seconds(Size(1000, 10, 16, 512), {"orbit": {"spin_period_days": day}} | keys)

    assert seconds("auto") == seconds([1, 2]) == seconds(1.5, hide_spin=True) == seconds(1.5) / 2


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


def test_the_conda_environment_and_the_lock_have_the_projects_dependencies():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())
    assert conda["channels"] == ["conda-forge", "nodefaults"]
    _python, *packages, _pip, from_pip = conda["dependencies"]
    listed = [line.replace("-base", "") for line in packages] + from_pip["pip"]
    assert sorted(listed) == sorted(line.lower() for line in wanted)
    pinned = {line.split("==")[0] for line in (ROOT / "requirements.lock").read_text().split()}
    assert {re.match(r"[\w-]+", line)[0] for line in wanted} <= pinned


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"cloudless:\n  seed: 045", "line 2: YAML reads cloudless.seed: 045 as 37, in octal"),
        (b"a: [1, 23:56]", "a: 23:56 as 1436"),
        (b"a: 1:02:03.5", "as 3723.5"),
        (b"a: {b: 1}\nc: 2\na: {d: 1}", "line 3: a repeats the key on line 1"),
        ("a: 1 # °".encode("cp1252"), "Save the config as UTF-8"),
        ("a: 1".encode("utf-16"), "Save the config as UTF-8"),
        ("a: 1".encode("utf-16-le"), "Save the config as UTF-8"),
    ],
)
def test_what_yaml_would_misread_is_named_in_one_line(tmp_path, monkeypatch, content, message):
    (tmp_path / "my.yaml").write_bytes(content)
    monkeypatch.setattr("sys.argv", ["exounmix", "-n", "--configfile", str(tmp_path / "my.yaml")])
    with pytest.raises(SystemExit, match=f"^Error: .*my.yaml: .*{re.escape(message)}.*$"):
        cli.main()


def test_sound_yaml_is_let_through(tmp_path):
    text = "a: &x {b: 007, c: 0.05, d: '045', e: 2031-02-01 12:00:00}\nf: {<<: *x, b: 2}"
    (tmp_path / "my.yaml").write_text(text, encoding="utf-8-sig")
    assert check_config_file(tmp_path / "my.yaml") is None


def test_a_simulations_memory_follows_its_true_grid():
    for clouds, peak in ((False, 2617), (True, 4479)):  # MB, as measured
        plan = plan_of(f"simulations: {{b: {{true_nside: 256, nside: 4, clouds: {clouds}}}}}")
        assert peak < simulation_mb(plan.datasets["b"].recipe, plan.size("b"), 0) < 2 * peak


def test_a_simulations_memory_allows_for_air_glint_and_snow():
    plan = plan_of("simulations: {b: {true_nside: 128, air: true, glint: true, clouds: {file: f}}}")
    assert 1.2 < simulation_mb(plan.datasets["b"].recipe, plan.size("b"), 0) / 2290 < 2  # measured


def set_up(folder, pythons, fails, **environment):
    """What scripts/setup prints, and asks of these stand-ins after making .venv.

    Each stand-in is given a word of the checks that it fails, and all fail the same commands.
    """
    for name in ("scripts/setup", "requirements.lock", "pyproject.toml"):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    for name, lacks in pythons.items():
        (folder / name).write_text(
            f'#!/bin/sh\necho "{name} $*" >> calls\ncase "$*" in\n'
            f'  -c*"{lacks}"* | *"{fails}"*) exit 1;;\n  *config*) echo mirror;;\n'
            f'  "-m venv"*) mkdir -p .venv/bin; cp "$0" .venv/bin/python;;\nesac\n'
        )
        (folder / name).chmod(0o755)
    environment["PYTHON"] = " ".join(f"./{name}" for name in pythons)
    output = run([folder / "scripts/setup"], env={"PATH": CLEAN["PATH"]} | environment)
    return output, [call for call in (folder / "calls").read_text().splitlines() if " -m " in call]


@pytest.mark.parametrize("best", ["new", "plain", "optimised"])
def test_setup_prefers_a_python_with_wheels_and_then_a_fast_one(tmp_path, best):
    pythons = {"old": "sys", "new": "(3, 14)", "plain": "optimizations", "optimised": "nothing"}
    offered = dict(list(pythons.items())[: list(pythons).index(best) + 1])
    assert set_up(tmp_path, offered, "nothing")[1][0].startswith(f"{best} -m venv")


@pytest.mark.parametrize("environment", [{}, {"PIP_INDEX_URL": "other"}])
def test_setup_asks_uv_for_the_pins_from_pips_index(tmp_path, environment):
    _, (*_, pinned, compiled) = set_up(tmp_path, {"p": "nothing"}, "nothing", **environment)
    assert "-m uv pip install --python .venv/bin/python" in pinned
    assert "--constraint requirements.lock" in pinned
    assert f"--default-index {environment.get('PIP_INDEX_URL', 'mirror')} " in pinned
    assert "-m compileall" in compiled


@pytest.mark.parametrize(("fails", "pinned"), [("-m uv", True), ("--constraint", False)])
def test_setup_falls_back_to_pip_and_then_to_the_ranges(tmp_path, fails, pinned):
    output, (*_, installed, compiled) = set_up(tmp_path, {"p": "nothing"}, fails)
    assert "-m pip install --no-compile" in installed
    assert ("requirements.lock" in installed) == pinned
    assert ("the ranges in pyproject.toml" in output) != pinned
    assert "-m compileall" in compiled
