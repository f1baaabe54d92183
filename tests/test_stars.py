"""Catalogues of stars, as they are published."""

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

from exounmix.errors import InputError
from exounmix.forecast.stars import catalogue

STARS = pd.DataFrame(
    {"distance_pc": [3.65, 12.5], "temperature_k": [5320.0, 6200], "luminosity_suns": [0.5, 2.0]},
    ["tau Cet", "Gaia DR3 4472832130942575872"],
).assign(mass_suns=[0.78, 1.2])
NAME, D, T, L, M = STARS.index, *STARS.to_numpy().T
FORMS = {
    "plain": {"name": NAME, "distance": D, "Teff": T, "luminosity": L, "mass": M},
    "archive": {"hostname": NAME, "sy_dist": D, "st_teff": T, "st_lum": np.log10(L), "st_mass": M},
    "gaia": {
        "designation": NAME,
        "l": D,
        "parallax": 1e3 / D,
        "teff_gspphot": T,
        "lum_flame": L,
        "mass_flame": M,
    },
    "units": {
        "Star": NAME,
        "dist [lyr]": D * 3.261564,
        "Teff (K)": T,
        "Lum [log(Lsun)]": np.log10(L),
        "Mass [kg]": M * 1.98841e30,
    },
    "solar": {
        "id": NAME,
        "d [kpc]": D / 1e3,
        "T_eff": T,
        "logL [Lsun]": np.log10(L),
        "Mass (Solar)": M,
    },
}


def read(tmp_path, text, columns=None, cuts=None):
    (tmp_path / "a.csv").write_text(text)
    return catalogue(str(tmp_path / "a.csv"), columns or {}, cuts or {})


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("separator", ",|\t;")
def test_the_usual_headings_and_units_give_the_same_stars(tmp_path, form, separator):
    found = read(tmp_path, pd.DataFrame(FORMS[form]).to_csv(sep=separator, index=False))
    pd.testing.assert_frame_equal(pd.DataFrame(found["stars"]).T, STARS, rtol=1e-4)
    assert found["notes"] == {}


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot"])
def test_a_self_describing_file_keeps_its_units(tmp_path, suffix):
    table = Table({"Name": list(NAME), "Plx": 1 / D, "Teff": T, "Lum": L, "Mass": M})
    table["Plx"].unit, table["Lum"].unit = "arcsec", "solLum"
    table.write(path := tmp_path / f"a.{suffix}", format="votable" if suffix == "vot" else None)
    pd.testing.assert_frame_equal(pd.DataFrame(catalogue(str(path), {}, {})["stars"]).T, STARS)


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot"])
@pytest.mark.parametrize("gap", [False, True])
def test_a_long_identifier_keeps_every_digit(tmp_path, suffix, gap):
    names = np.ma.array([4472832130942575872, 4472832130942575873, 7], mask=[0, 0, gap])
    table = Table({"source_id": names, "d": [5.0] * 3, "Teff": [5772] * 3, "Lum": [1.0] * 3})
    table.write(path := tmp_path / f"a.{suffix}", format="votable" if suffix == "vot" else None)
    assert list(catalogue(str(path), {}, {})["stars"])[:2] == [str(name) for name in names[:2]]


def test_a_missing_value_is_derived_or_the_star_is_left_out_and_either_is_listed(tmp_path):
    rows = "A,5,5772,,2,1", "B,6,,16,1,", "C,7,2800,,,0.1", "D,null,5772,1,1,1", "A,9,5000,1,1,1"
    text = "\n".join(["name,d,teff,lum,radius,mass", *rows, "E,30,-999,,,", "F,8,5772,1,1,1"])
    found = read(tmp_path, text, cuts={"distance_pc": [0, 25]})
    assert list(found["stars"]) == ["A", "B", "F"]
    assert found["stars"]["A"]["luminosity_suns"] == 4
    assert list(found["stars"]["B"].values()) == [6, 2 * 5772, 16, 2]
    assert set(found["notes"]) == set("ABCD")
    assert "left out, as it has no possible luminosity_suns" in found["notes"]["C"]
    assert "mass_suns is from its luminosity" in found["notes"]["B"]


def test_columns_names_other_headings(tmp_path):
    columns = {"name": "HD", "distance_pc": "far", "log_luminosity": "lum", "temperature_k": "hot"}
    found = read(tmp_path, "HD,far,hot,lum\n10700,3.65,5320,-1\n22049,3.2,5080,0", columns)
    assert found["stars"]["10700"]["luminosity_suns"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,d,teff,lum\nA,5,5000,-0.3", r"line 2, column 'lum'.*columns.log_luminosity"),
        ("name,d,teff,lum\nA,0.27,5000,0.3", "under that of the nearest star"),
        ("name,plx,teff,lum\nA,0.27,5000,0.3", "look like arcseconds"),
        ("name,d,teff,lum,mass\nA,5,5000,0.3,2e30", "masses are not those of stars"),
        ("name,d,teff,lum,rad\nA,5,6500,0.6,1.6", "do not fit their radii"),
        ("name,d [K],teff,lum\nA,5,5000,0.3", r"unit of 'd \[K\]' does not suit distance_pc"),
        ("name,d,dist,teff,lum\nA,5,6,5000,0.3", "could all be distance_pc"),
        ("name,d,teff\nA,5,5000", "two of a temperature, a luminosity and a radius"),
        ("name,far,teff\nA,5,5000", "names the distance or the parallax"),
    ],
)
def test_a_slip_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_hpic_is_read_whole(shared):
    found = catalogue(str(shared / "data/HPIC.txt"), {}, {})
    assert len({*found["stars"], *found["notes"]}) == 12_944
    arcturus = list(found["stars"]["TIC 459832522"].values())
    assert arcturus == pytest.approx([11.26, 4295, 192, 0.92], rel=0.01)
