"""A study's table of cases however it is saved, and the settings and names that it may hold."""

import io
import re

import pandas as pd
import pytest
from astropy.table import Table

from exounmix.errors import InputError
from exounmix.ingest.cases import read_cases
from exounmix.plan.context import Plan
from exounmix.plan.settings import EntryChecker, shipped_settings
from exounmix.plan.studies import Studies
from exounmix.report.entry_summary import rendered
from exounmix.report.study_summary import study_page, study_table
from test_study import SCHEMA, made_up, planned

CHECKER = EntryChecker(SCHEMA)
TABLE = pd.DataFrame(
    {"name": ["tau Cet", "007"], "star.distance_pc": [3.65, 12], "land_cover": ["random", ""]}
)
CASES = {
    "tau Cet": {"star.distance_pc": 3.65, "land_cover": "random"},
    "007": {"star.distance_pc": 12},
}
CSV = TABLE.to_csv(index=False)
SAVED = {
    "plain": CSV.encode(),
    "spreadsheet": TABLE.to_csv(index=False, sep=";", decimal=",").encode("utf-8-sig"),
    "UTF-16, tabs": TABLE.to_csv(index=False, sep="\t", lineterminator="\r").encode("utf-16"),
    "pipes, capital": CSV.replace(",", " | ").replace("name", "Name").encode(),
    "title": f"Näher Sterne,,\n\n{CSV},,\n".encode("cp1252"),
    "commented header": f"# My stars\n# {CSV}# the end\n".encode(),
    "quoted": TABLE.to_csv(index=False, quoting=1).encode(),
    "units": CSV.replace("cover\n", "cover\n,[pc],\n").encode(),
}
TELESCOPE = {"telescope": {"diameter_m": 6}, "star": {"distance_pc": 5}}


def cases(tmp_path, content, name="a.csv"):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    found = read_cases(str(tmp_path / name), CHECKER.keys)
    return {
        row: {k: float(v) if k.endswith("_pc") else v for k, v in keys.items()}
        for row, keys in found.items()
    }


def announced(study, **config):
    said, config = [], shipped_settings({"inputs": "bundled", "studies": {"b": study}} | config)
    Studies(Plan(config, [], False, print), CHECKER, said.append).study("b")
    return said


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_cases(tmp_path, form):
    assert cases(tmp_path, SAVED[form]) == CASES


@pytest.mark.parametrize("name", ["a.ecsv", "a.fits"])
def test_astropys_formats_give_the_same_cases(tmp_path, name):
    Table.from_pandas(TABLE, units={"star.distance_pc": "pc"}).write(tmp_path / name)
    assert cases(tmp_path, None, name) == CASES


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"noise\n0.1\n", {"1": {"noise": "0.1"}}),
        (b"name,method\nA,posterior\nm,s\n", {"A": {"method": "posterior"}, "m": {"method": "s"}}),
        (
            b'name,rotation_deg,air\nA,"[1, 2, 3]",TRUE',
            {"A": {"rotation_deg": [1, 2, 3], "air": True}},
        ),
        (
            b'name,seed\n#2 best,1\n"a\nb",2\nNA,3',
            {n: {"seed": s} for n, s in zip(["#2 best", "a b", "NA"], "123", strict=True)},
        ),
    ],
)
def test_no_row_is_dropped(tmp_path, content, expected):
    assert cases(tmp_path, content) == expected


def test_a_row_that_is_commented_out_is_reported(tmp_path, caplog):
    assert list(cases(tmp_path, b"name,seed\nA,1\n# B,2\n#C,3\n# a remark\n")) == ["A"]
    assert "the rows on lines [3, 4] are comments" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"name,noise\nA\nB,1\n", "line 2 has 1 cells and the header has 2"),
        (b"name,noise\nA,7\n", r"a.csv, row A\).simulation.noise: is 7"),
        (b"name,noise\nA,0.1\nA,0.2\n", "line 3.*repeats the name"),
        (b"noise,noise\n0.1,0.2\n", "two columns 'noise'"),
        (b"name,noise\n", "and rows below it"),
        (b"name,nois\nA,0.1\n", "Did you mean noise"),
        (b"name,star.distance_pc [ly]\nA,9\n", "is not in its key's unit"),
        (b'name,times\nA,"1,000"\n', "may mark decimals or thousands"),
    ],
)
def test_a_faulty_table_is_explained(tmp_path, content, words):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=words):
        planned({"table": str(tmp_path / "a.csv")})


def test_names_stay_text_in_the_table_and_on_the_page():
    names = ["=2+3", "+x", "-1 Cet", "@A1", "a|b\nc", "<i>x</i>", "*a* _b_ `c` [d](e) $f$"]
    study = made_up({"case": names, "planet": [1]})
    table = pd.read_csv(io.StringIO(study_table(study).to_csv(index=False)))
    assert list(table.case) == [*(f"'{name}" for name in names[:4]), *names[4:]]
    page = rendered(names[5], study_page(study), html=False)
    rows = page.partition("## Every design")[2].partition("\n## ")[0].splitlines()
    assert len({row.count("|") for row in rows if "|" in row}) == 1
    assert not re.search(r"<i>|\*a|_b|`c|\]\(|\$f", page)
    assert "<i>" not in rendered(names[5], study_page(study), html=True)


def test_a_setting_never_means_its_opposite():
    def clouds(simulation, vary):
        study = planned({"simulation": simulation, "vary": vary, "planets": 1})
        return [study.datasets[run].recipe.get("clouds") for run in study.runs], study.axes

    assert clouds({}, {"clouds": [None, True]})[0] == [None, {}]
    found, axes = clouds({"clouds": {"cover": 0.7}}, {"clouds": [False, True]})
    assert (found, axes["clouds"]) == ([None, {"cover": 0.7}], ["false", "true"])
    assert clouds({}, {"clouds.cover": [0, 0.4]})[0] == [None, {"cover": 0.4}]
    config = shipped_settings({"simulations": {"b": {"glint": None, "atmosphere": None}}})
    assert not {"glint", "atmosphere"} & set(Plan(config, [], False, print).datasets["b"].recipe)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("star.distance_pc", 0.1, "parallax"),
        ("telescope.diameter_m", 650, "in cm"),
        ("telescope.inner_working_angle", 0.045, "arcseconds"),
        ("telescope.inner_working_angle", 45, "mas"),
        ("radius_earths", 7000, "in km"),
        ("orbit.semi_major_axis_au", 1.5e8, "in km"),
        ("star.temperature_k", 3100, "the main sequence's is used"),
        ("star.temperature_k", 5500, "the Sun's is used"),
    ],
)
def test_a_likely_slip_draws_one_warning_however_many_rows_have_it(tmp_path, key, value, words):
    (tmp_path / "a.csv").write_text("\n".join([f"name,{key}", *(f"{n},{value}" for n in "ABC")]))
    warning, _ = announced({"simulation": TELESCOPE, "table": str(tmp_path / "a.csv")})
    assert f"{key} is {value:g} in row 'A', and likewise in 2 more" in warning
    assert words in warning


def test_a_stars_values_must_fit_each_other_and_a_missing_luminosity_is_derived():
    def plan_of(**star):
        entry = TELESCOPE | {"star": {"distance_pc": 5} | star}
        return Plan(shipped_settings({"simulations": {"b": entry}}), [], False, print)

    assert "Is it a logarithm" in plan_of(temperature_k=6400, luminosity_suns=0.45).warnings[0]
    assert "Is it a logarithm" in plan_of(mass_suns=1.3, luminosity_suns=0.45).warnings[0]
    assert plan_of(temperature_k=4300, luminosity_suns=190, mass_suns=0.9).warnings == []
    derived = plan_of(temperature_k=3050).datasets["b"].recipe["star"]["luminosity_suns"]
    assert derived == pytest.approx(0.002, rel=0.8)  # Proxima Centauri has 0.0016.
    for star in ({"mass_suns": 1.5e30}, {"distance_pc": 1e-200}, {"luminosity_suns": 4e26}):
        with pytest.raises(InputError, match=f"star.{next(iter(star))}: is .*, which cannot be"):
            plan_of(**star)


def test_the_memory_limit_covers_the_posterior_and_a_study():
    entry, limit = {"posterior": {"chains": 50, "draws": 90_000}}, {"memory_limit_mb": 5000}
    with pytest.raises(InputError, match=r"the limit is 5000 MB. Lower posterior.chains"):
        announced({"simulation": entry}, **limit)
    config = shipped_settings({"simulations": {"b": entry | {"method": "posterior"}}} | limit)
    with pytest.raises(InputError, match=r"the limit is 5000 MB. Lower posterior.chains"):
        Plan(config, [], True, print)


def test_the_cost_says_why_planets_cannot_be_observed():
    (cost,) = announced({"simulation": {"visits": {"count": 30, "days": 20, "exposures": 4}}})
    assert "3 cannot be observed" in cost
    assert "visits: do not fit into duration_days" in cost
