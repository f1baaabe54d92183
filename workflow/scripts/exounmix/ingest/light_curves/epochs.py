"""A file's times as days from the orbit's epoch, if the two are on one scale."""

import logging
from datetime import timedelta

import cftime
import numpy as np

from exounmix.ingest.light_curves.column_settings import refusal
from exounmix.ingest.light_curves.dates import DATED, MJD_ZERO, mjd_of
from exounmix.ingest.light_curves.time_keywords import JD_OF_MJD_ZERO, WHOLE_JD
from exounmix.ingest.light_curves.times import Times, from_epoch

FARTHEST = 36525  # days, or two orbits if those are longer
SPREADSHEET_ZERO = 15018  # as an MJD

log = logging.getLogger(__name__)


def since_epoch(
    path: str, times: Times, epoch: float | str | None, key: str, year: float
) -> np.ndarray:
    """The epoch, given under ``key``, may be a full date or be counted as the file counts."""
    if times.calendar and epoch is not None:
        epoch = _in_calendar(times, epoch)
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
    gap, undeclared = np.abs(days).min(), not times.absolute and times.days.min() > DATED
    if undeclared and not times.calendar and np.abs(days + SPREADSHEET_ZERO).min() < gap:
        problem = (
            f"column '{times.heading}' lies {gap:.0f} days before orbit.{key}, as a spreadsheet's "
            "serial dates would. Write them as ISO dates, or call the column mjd if it is that."
        )
        raise refusal(path, problem, time_offset=SPREADSHEET_ZERO)
    if gap > max(FARTHEST, 2 * year):
        problem = (
            f"the times are {gap:.0f} days from orbit.{key}, {epoch}, so the two seem to be on "
            "unlike scales. Give both as JD, as MJD or from one zero."
        )
        raise refusal(path, problem, time_offset=2450000)
    return days


def _in_calendar(times: Times, epoch: float | str) -> float | str:
    """A date as a count of the model's days. A number may be that count already."""
    assert times.calendar is not None
    mjd = mjd_of(epoch) if isinstance(epoch, str) else epoch - JD_OF_MJD_ZERO * (epoch > WHOLE_JD)
    try:
        date = (MJD_ZERO.to_pydatetime() + timedelta(mjd)).replace(tzinfo=None)
        count = float(cftime.date2num(date, f"days since {times.calendar[0]}", times.calendar[1]))
    except (ValueError, OverflowError):
        return epoch
    readings = [count] if isinstance(epoch, str) else [epoch, count]
    return min(readings, key=lambda day: np.abs(times.days - day).min())
