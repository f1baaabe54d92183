"""Reflection spectra, in library formats and as plain columns."""

import numpy as np
import pytest
from astropy.table import Table

from exounmix.errors import InputError
from exounmix.ingest.spectra.reader import read_spectrum

ROWS = "0.40\t10.5\n0.50\t20.5\n0.60\t40.5\n0.90\t50.5\n"
LIBRARY = (
    "Name:  A made-up clay, 40% sand\nSample No.:  12345\nOrigin:  Sieved to 75 nm\n"
    "X Units:  Wavelength (micrometers)\nY Units:Reflectance (percent)\n"
    "First X Value:  0.4\nNumber of X Values: 4\n\n"
) + ROWS


def read(folder, content):
    (folder / "clay.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_spectrum(folder / "clay.txt")


RESAVED = {
    "library": LIBRARY,
    "UTF-16": LIBRARY.encode("utf-16"),
    "capitals and CR": LIBRARY.upper().replace("\n", "\r"),
    "decimal commas": LIBRARY.replace(".", ","),
    "plain": ROWS,
    "percent signs": ROWS.replace("\n", "%\n"),
    "trailing tabs": ROWS.replace("\n", "\t\t\r\n", 2),
    "descending": "".join(reversed(ROWS.splitlines(keepends=True))),
    "nanometres and fractions": "400 0.105\n500 0.205\n600 0.405\n900 0.505\n",
    "semicolons": ("µm;R (%)\n" + ROWS.replace("\t", ";").replace(".", ",")).encode("latin-1"),
    "angstroms, swapped": "reflectance,wavelength (Å)\n.105,4000\n.205,5000\n.405,6000\n.505,9000",
    "a title that is not about units": "Sand with 5 % clay, ground to 80 nm\nwavelength\tR\n"
    + ROWS,
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_spectrum_reads_the_same(tmp_path, form):
    spectrum = read(tmp_path, RESAVED[form])
    np.testing.assert_allclose(spectrum.wavelength, [0.4, 0.5, 0.6, 0.9])
    np.testing.assert_allclose(spectrum.reflectance, [0.105, 0.205, 0.405, 0.505])


def test_the_header_takes_precedence_over_the_values(tmp_path):
    dark = read(tmp_path, "wavelength (um),reflectance (%)\n0.4,0.5\n0.9,0.8\n")
    np.testing.assert_allclose(dark.reflectance, [0.005, 0.008])


def test_inferred_units_are_reported(tmp_path, caplog):
    read(tmp_path, ROWS)
    assert "read as percent" in caplog.text
    assert "read as µm" in caplog.text


def test_a_band_is_the_mean_of_its_closed_interval_or_else_interpolated(tmp_path):
    means = read(tmp_path, ROWS).band_means(np.array([[0.4, 0.5], [0.7, 0.8]]))
    np.testing.assert_allclose(means, [0.155, 0.455])


def test_a_band_outside_the_spectrum_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"clay.txt: covers 0.4–0.9 µm, not the band 0.35–0.45"):
        read(tmp_path, ROWS).band_means(np.array([[0.35, 0.45]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.4 1.2\n0.9 1.7\n", "percent or fractions"),
        ("4000 0.2\n9000 0.3\n", "nm, µm or Å"),
        (LIBRARY.replace("percent", "fraction"), "line 9.* is not a reflectance"),
        (LIBRARY.replace("Wavelength (micrometers)", "Wavenumber (cm-1)"), "unit 'wavenumber'"),
        (LIBRARY.replace("20.5", "2O.5"), "line 10.* is not a number"),
        (ROWS.replace("0.40", "O.40").replace("10.5", "1O.5"), "line 1.* is not a number"),
        (ROWS.replace("\n", "\t1\n"), "A spectrum has two"),
    ],
)
def test_a_wrong_or_ambiguous_spectrum_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"clay.txt.*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("pattern", "samples", "microns", "reflectance"),
    [
        ("samples/*salorthid*", None, 0.401, 0.147918),
        ("samples/*deciduous*", 550, 0.302, 0.04948),
        ("samples/*camborthid*", 2868, 14.9831, 0.006787),
        ("data/soil.txt", None, 0.402, 0.009242),
        ("data/veg_deciduous.txt", 550, 14, 0.01814),
        ("data/ocean_McLinden.csv", None, 1.35, 0.05),
        ("data/clouds.txt", None, 0.347647, 0.624242),
    ],
)
def test_real_files_have_the_values_read_off_them(shared, pattern, samples, microns, reflectance):
    (path,) = shared.glob(pattern)
    spectrum = read_spectrum(path)
    (found,) = spectrum.reflectance[np.isclose(spectrum.wavelength, microns, rtol=1e-9)]
    assert found == pytest.approx(reflectance)
    assert samples in (None, len(spectrum.wavelength))


FRACTIONS = "0.4 0.105\n0.5 0.205\n0.6 0.405\n0.9 0.505\n"
WIDER = FRACTIONS.replace("\n", " 0.9\n")
OTHERS = {
    "a remark with a percent sign": "# TiO2 (wt%): 3\n# Grains (nm): 400\n" + FRACTIONS,
    "a phrase above a remark": "# wavelength in microns, albedo in percent\n# By: us\n" + ROWS,
    "a row of units": "wave\trefl\n[um]\t[%]\n" + ROWS,
    "a column of errors": "lambda albedo albedo_err\n" + WIDER,
    "a deleted channel": "0.3 -1.23e34\n" + FRACTIONS,
    "a count and a footer": "4\n" + FRACTIONS + "\nDry powder\ni: 30\n",
    "a generator's fields": "# Spectral unit: Wavelength [um]\n# Radiance unit: I/F\n" + FRACTIONS,
}


@pytest.mark.parametrize("form", OTHERS)
def test_units_come_from_fields_and_headings_and_not_from_remarks(tmp_path, form):
    spectrum = read(tmp_path, OTHERS[form])
    np.testing.assert_allclose(spectrum.wavelength, [0.4, 0.5, 0.6, 0.9])
    np.testing.assert_allclose(spectrum.reflectance, [0.105, 0.205, 0.405, 0.505])


@pytest.mark.parametrize(("column", "first"), [("dry", 0.105), (2, 0.105), ("wet", 0.9), (3, 0.9)])
def test_the_config_picks_a_column(tmp_path, column, first):
    with pytest.raises(InputError, match=r"'dry', 'wet'.*spectra_columns"):
        read(tmp_path, "wavelength dry wet\n" + WIDER)
    assert read_spectrum(tmp_path / "clay.txt", column).reflectance[0] == first


@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")  # of the writer
@pytest.mark.parametrize(("kind", "unit"), [("fits", ""), ("ascii.ecsv", "%"), ("votable", "%")])
def test_a_spectrum_in_a_table_with_units(tmp_path, kind, unit):
    columns = {"R": np.array([0.5, 0.8]) / (1 if unit else 100), "WAVE": [4000.0, 9000]}
    Table(columns, units={"R": unit, "WAVE": "Angstrom"}).write(str(tmp_path / "c"), format=kind)
    spectrum = read_spectrum(tmp_path / "c")
    np.testing.assert_allclose(spectrum.wavelength, [0.4, 0.9])
    np.testing.assert_allclose(spectrum.reflectance, [0.005, 0.008])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LIBRARY.replace("Reflectance", "Transmission"), "transmission is not a reflectance"),
        ("wavelength emissivity\n" + FRACTIONS, "emissivity is not a reflectance"),
        ("wavelength,flux (W/m2/um)\n" + FRACTIONS.replace(" ", ","), "is not a reflectance"),
        ("A sand\n" + "0.25\n" * 9, "wavelengths in another file"),
    ],
)
def test_what_is_no_reflectance_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"clay.txt.*{message}"):
        read(tmp_path, content)
