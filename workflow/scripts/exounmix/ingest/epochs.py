"""A file's times as days from the orbit's epoch, if the two are on one scale."""

import logging

import numpy as np

from exounmix.ingest.stated import refusal
from exounmix.ingest.times import WHOLE_JD, Times, from_epoch

FARTHEST = 36525  # days, or two orbits if those are longer

log = logging.getLogger(__name__)


def since_epoch(
    path: str, times: Times, epoch: float | str | None, key: str, year: float
) -> np.ndarray:
    """The epoch, given under ``key``, may be a full date or be counted as the file counts."""
    days, is_date = times.days, isinstance(epoch, str) or (epoch or 0) > WHOLE_JD
    if times.shortened and (is_date or (epoch is None and days.min() > np.ptp(days))):
        problem = (
            f"{days[0]:g} in column '{times.heading}' is not a whole Julian Date, so it is on "
            f"another scale than orbit.{key}. Give that as the times are."
        )
        raise refusal(path, problem, time_offset=2450000)
    if epoch is None and times.zero is not None and abs(days.min() - times.zero) <= np.ptp(days):
        log.warning(f"{path}: the orbit has no epoch, so the file's zero, MJD {times.zero:g}, is.")
        return days - times.zero
    days = from_epoch(path, days, times.absolute, epoch, key)
    if times.zero is not None and not is_date:
        days = min(days, days - times.zero, key=lambda found: np.abs(found).min())
    if (gap := np.abs(days).min()) > max(FARTHEST, 2 * year):
        problem = (
            f"the times are {gap:.0f} days from orbit.{key}, {epoch}, so the two seem to be on "
            "unlike scales. Give both as JD, as MJD or from one zero."
        )
        raise refusal(path, problem, time_offset=2450000)
    return days
