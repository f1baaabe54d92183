"""Count a file's times from the orbit's epoch, and refuse them if the two time scales differ."""

import logging
from datetime import timedelta
from pathlib import Path

import cftime
import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_config import ambiguity
from exounmix.ingest.light_curves.times import Times
from exounmix.ingest.tables.keywords import DATED, JD_OF_MJD_ZERO, MJD_ZERO, WHOLE_JD, mjd_of

Epoch = float | str | None
FARTHEST = 36525  # days between the epoch and the times, or two orbits if those are longer
SPREADSHEET_ZERO = round(mjd_of("1899-12-30"))  # the day from which serial dates count

log = logging.getLogger(__name__)


def since_epoch(path: str, times: Times, epoch: Epoch, key: str, year: float) -> np.ndarray:
    """Return the days since the epoch, which the config gives as ``orbit.<key>``.

    The epoch may be a full date, or be counted as the file's own numbers are. ``year`` is the
    orbital period in days.
    """
    if times.calendar and epoch is not None:
        epoch = _in_model_calendar(times.days, epoch, *times.calendar)
    days = times.days
    if times.truncated and (_is_date(epoch) or (epoch is None and days.min() > np.ptp(days))):
        problem = (
            f"{days[0]:g} in column '{times.heading}' is not a whole Julian Date, so it cannot be "
            f"compared with orbit.{key}. Give orbit.{key} on the same scale as the times."
        )
        raise ambiguity(path, problem, time_offset=2450000)
    if epoch is None and times.zero is not None and abs(days.min() - times.zero) <= np.ptp(days):
        log.warning(f"{path}: the orbit has no epoch; using the file's zero, MJD {times.zero:g}.")
        return days - times.zero
    days = from_epoch(path, days, times.absolute, epoch, key)
    if times.zero is not None and not _is_date(epoch):
        days = min(days, days - times.zero, key=lambda found: np.abs(found).min())
    gap, undeclared = np.abs(days).min(), not times.absolute and times.days.min() > DATED
    if undeclared and not times.calendar and np.abs(days + SPREADSHEET_ZERO).min() < gap:
        problem = (
            f"column '{times.heading}' lies {gap:.0f} days before orbit.{key}, as a spreadsheet's "
            "serial dates would. Write them as ISO dates, or call the column mjd if it holds MJD."
        )
        raise ambiguity(path, problem, time_offset=SPREADSHEET_ZERO)
    if gap > max(FARTHEST, 2 * year):
        problem = (
            f"the times are {gap:.0f} days from orbit.{key} ({epoch}), so the two seem to be on "
            "different time scales. Give both as JD, as MJD or from the same zero point."
        )
        raise ambiguity(path, problem, time_offset=2450000)
    return days


def from_epoch(
    path: str | Path, days: np.ndarray, absolute: bool, epoch: Epoch, key: str = "epoch"
) -> np.ndarray:
    """Subtract the epoch from ``days``, which are Modified Julian Dates (MJD) if ``absolute``."""
    # Very large numbers are dates of some kind, even if the heading does not say so.
    dated = absolute or days.min() > DATED
    if epoch is None and dated:
        raise InputError(
            f"{path}: the times are dates, so the orbit needs the time of its fullest phase. Set "
            "orbit.epoch to an ISO date, a JD or an MJD, or give orbit.time_of_periastron."
        )
    if dated and not absolute and _is_date(epoch):
        raise InputError(
            f"{path}: times near {days.min():.0f} may be MJD, a spreadsheet's dates or elapsed "
            f"days. Call the column mjd if it holds MJD, or give orbit.{key} on the same scale."
        )
    if not isinstance(epoch, str):
        return days - (epoch or 0) + JD_OF_MJD_ZERO * (dated and _is_date(epoch))
    if np.isnan(mjd_of(epoch)) or not dated:
        raise InputError(
            f"{path}: orbit.{key} '{epoch}' does not suit these times. Give a number of days for "
            "elapsed times or a model's calendar, and an ISO date, a JD or an MJD for dates."
        )
    return days - mjd_of(epoch)


def _is_date(epoch: Epoch) -> bool:
    """Return whether the epoch can only be a date: it is text, or a full Julian Date."""
    return isinstance(epoch, str) or (epoch or 0) > WHOLE_JD


def _in_model_calendar(days: np.ndarray, epoch: float | str, start: str, calendar: str) -> Epoch:
    """Convert a date to a model's count of days. A number may be such a count already."""
    mjd = mjd_of(epoch) if isinstance(epoch, str) else epoch - JD_OF_MJD_ZERO * _is_date(epoch)
    try:
        date = (MJD_ZERO.to_pydatetime() + timedelta(mjd)).replace(tzinfo=None)
        count = float(cftime.date2num(date, f"days since {start}", calendar))
    except (ValueError, OverflowError):
        return epoch
    readings = [count] if isinstance(epoch, str) else [epoch, count]
    return min(readings, key=lambda day: np.abs(days - day).min())
