"""Make the light curve of the real DSCOVR/EPIC observations, with its geometry."""

import json
from pathlib import Path

import numpy as np

from exounmix.curves import all_sought, light_curve
from exounmix.errors import InputError
from exounmix.forward.ephemeris import YEAR_DAYS, days_of, dscovr_ecliptic, dscovr_geometry
from exounmix.forward.light import SPHERE
from exounmix.ingest.published.epic import WAVELENGTH, read_epic
from exounmix.job import Job, run
from exounmix.store import checksums, save


def main(job: Job) -> None:
    recipe, pixels = job.params.recipe, 12 * job.params.nside**2
    dates, reflectance = read_epic(job.input.series)
    day = dates.astype("datetime64[D]")
    first, last = (np.datetime64(recipe[key]) for key in ("first_date", "last_date"))
    kept = np.flatnonzero((day >= first) & (day <= last))[:: recipe["stride"]]
    if len(kept) < 12:
        raise InputError(
            f"{job.input.series}: runs from {day[0]} to {day[-1]}, and only {len(kept)} frames are "
            "selected. Widen epic.first_date and epic.last_date, or lower epic.stride."
        )
    hidden, orbit = job.params.get("hide_spin"), json.loads(Path(job.input.orbit).read_text())
    curve = light_curve(
        days_of(dates[kept]),
        WAVELENGTH,
        reflectance[kept] * pixels / SPHERE,
        (dscovr_ecliptic if hidden else dscovr_geometry)(dates[kept], orbit),
        dataset="dscovr",
        simulated=False,
        origin="Real DSCOVR/EPIC data",
        sources=checksums(job.input.series, job.input.orbit),
        parameters=recipe,
        reference_pixels=pixels,
        epoch="2016-01-01T00:00:00Z",
    )
    if hidden:
        curve.attrs["sought"] = all_sought(YEAR_DAYS)
    save(curve, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
