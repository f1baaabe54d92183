"""The limits on the size of a problem, and estimates of the memory that a problem needs.

The estimates are about twice the peaks that ``scripts/benchmark scale`` measures.
"""

from dataclasses import dataclass
from pathlib import Path

from exounmix.errors import InputError

FEWEST_TIMES = 12  # in each band
MOST_TIMES = 1_000_000
MOST_BANDS = 1000
MOST_TEXT_MB = 500
MOST_BINARY_MB = 8000
MOST_RASTER_CELLS = 500_000_000
STRIP_CELLS = 2**23  # how many cells of a raster are read at once


@dataclass(frozen=True)
class Size:
    """The dimensions of one dataset. ``ready_kernel`` means that the user supplies the kernel."""

    times: int
    bands: int
    nside: int
    rank: int
    ready_kernel: bool = False

    @property
    def pixels(self) -> int:
        """The number of HEALPix pixels."""
        return 12 * self.nside**2

    @property
    def grid(self) -> float:
        """The cost of one pass over the pixels, relative to the paper's problem."""
        return self.pixels / 3072

    @property
    def table(self) -> float:
        """The cost of one pass over the data, relative to the paper's problem."""
        return self.times * (self.bands + 100) / (512 * 110)

    @property
    def memory_mb(self) -> int:
        """The peak memory of the kernel job or of a fit, whichever is more."""
        rank = min(self.rank + 32, self.times, self.pixels)
        cells = 4.0 * rank * (self.times + self.pixels) + 12 * self.times * self.bands
        cells += 2 * self.times * self.pixels * self.ready_kernel
        return round(600 + 8 * cells / 2**20)

    @property
    def weather_mb(self) -> int:
        """The extra memory of the cloud model: its Kalman gains and its simulated light curves."""
        return round(8 * self.times * (6000 + 100 * self.bands) / 2**20)

    @property
    def spin_mb(self) -> int:
        """The further memory of the spin search: a few copies of its whitened design matrix."""
        return round(8 * self.times * 8000 / 2**20)


def nside_of(pixels: int) -> int:
    """Return the HEALPix resolution that has about this many pixels."""
    return round((pixels / 12) ** 0.5)


def check_memory(name: str, size: Size, limit_mb: int) -> None:
    """Refuse a problem that would exceed the memory limit."""
    if size.memory_mb > limit_mb:
        raise InputError(
            f"{name}: {size.times} times in {size.bands} bands at nside {size.nside} need about "
            f"{size.memory_mb} MB, and the limit is {limit_mb} MB. Lower nside or kernel.max_rank, "
            "bin the times, or set memory_limit_mb to what the compute nodes have."
        )


def check_file(path: str | Path, most_mb: int) -> None:
    """Refuse a file that is missing, empty or too large, before reading it."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file. Correct its path in the config.")
    size = Path(path).stat().st_size
    if size == 0:
        raise InputError(f"{path}: the file is empty. Save it again.")
    if size > most_mb * 2**20:
        raise InputError(
            f"{path}: is {size / 2**20:.0f} MB, and the limit for this format is {most_mb} MB. "
            "Bin the data, or use a binary format."
        )
