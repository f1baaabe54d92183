"""Save a method's adopted result as netCDF, and its maps also as a HEALPix FITS table."""

import io

import xarray as xr
from astropy.io import fits

from exounmix.atomic import atomic_file
from exounmix.job import Job, run
from exounmix.limits import nside_of
from exounmix.stage_job import result_of
from exounmix.store import save


def main(job: Job) -> None:
    fit = result_of(job)
    with atomic_file(job.output.maps) as file:
        file.write(healpix_fits(fit, nside_of(fit.sizes["pixel"])))
    save(fit, job.output.fit)


def healpix_fits(fit: xr.Dataset, nside: int) -> bytes:
    """Return a FITS table with a column for each component's map, and one for the visibility."""
    maps = {f"COMPONENT_{k + 1}": row for k, row in enumerate(fit.abundance.values)}
    maps["VISIBILITY"] = fit.visibility.values
    table = fits.BinTableHDU.from_columns([fits.Column(n, "D", array=v) for n, v in maps.items()])
    table.header.update(PIXTYPE="HEALPIX", ORDERING="RING", NSIDE=nside, INDXSCHM="IMPLICIT")
    table.header.update(FIRSTPIX=0, LASTPIX=fit.sizes["pixel"] - 1, OBJECT="FULLSKY")
    table.header.update(METHOD=fit.method, SIMULATE=bool(fit.simulated), STATUS=fit.status)
    for k, name in enumerate(fit.component.values, 1):
        table.header[f"NAME{k}"] = str(name).encode("unicode_escape").decode()
    content = io.BytesIO()
    table.writeto(content)
    return content.getvalue()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
