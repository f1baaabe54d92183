"""Snakemake's ``--logger exounmix``, which shows progress, warnings, errors and the results.

Snakemake's own log file still receives every message. So does the terminal in a dry run.
"""

import logging
import re
import sys
from collections.abc import Callable
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

STAGES = 5  # lines of progress, where there is no terminal for a bar
ROUTINE = "Assuming unrestricted shared filesystem"
# What Snakemake adds when a job has already said why it failed.
ECHO = re.compile(
    r"CalledProcessError|Exiting because a job|At least one job did not|Shutting down"
    r"|Will exit after finishing"
)


class LogHandler(LogHandlerBase):
    """The brief logger. It learns the run's targets from a record's ``asked_for`` field."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self.brief = self.finished = False
        self.bar: tqdm | None = None
        self.submitted: set[int] = set()
        self.asked_for: Callable[[], tuple[list[str], list[str], list[str]]] | None = None
        self.log_line = ""

    def emit(self, record: logging.LogRecord) -> None:
        """Show the record, or count it."""
        event, fields, text = getattr(record, "event", None), vars(record), self.format(record)
        dry = self.common_settings.dryrun
        if "asked_for" in fields:
            self.asked_for = fields["asked_for"]
        elif event == LogEvent.WORKFLOW_STARTED and not dry:
            self.brief = True
        elif event == LogEvent.JOB_ERROR:
            self._failed(fields)
        elif not self.brief or event == LogEvent.SHELLCMD:
            if text and text != "None" and not text.startswith(ROUTINE):
                print(text, file=sys.stdout if dry else sys.stderr)
        elif record.levelno >= logging.WARNING:
            if not ECHO.search(text):
                self._say(text)
        elif event == LogEvent.RUN_INFO and "stats" in fields:
            self._started(fields["stats"]["total"])
        elif event == LogEvent.JOB_INFO and not fields["local"]:
            self.submitted.add(fields["jobid"])
        elif event == LogEvent.PROGRESS:
            self._advanced(fields["done"], fields["total"])
        elif text.startswith("Nothing to be done"):
            self.finished = True
            self._say(text)
        elif text.startswith("Complete log"):
            self.log_line = text

    def close(self) -> None:
        """Print the results, only once even if the handler is closed twice."""
        if self.bar is not None:
            self.bar.close()
        if self.finished and self.asked_for:
            from exounmix.report.headlines import headlines  # slow to import, and not always needed

            self._say("\n".join(headlines(*self.asked_for())))
        if self.log_line:
            self._say(self.log_line)
        self.finished, self.log_line = False, ""
        super().close()

    def _say(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)

    def _started(self, total: int) -> None:
        self._say(f"Running {total} jobs. Add --full-output to see each.")
        if sys.stderr.isatty():
            self.bar = tqdm(total=total, bar_format="{l_bar}{bar}| {n}/{total} jobs, {elapsed}")

    def _advanced(self, done: int, total: int) -> None:
        self.finished = done == total
        if self.bar is not None:
            self.bar.update(done - self.bar.n)
        elif STAGES * done // total > STAGES * (done - 1) // total:
            self._say(f"{done} of {total} jobs done.")

    def _failed(self, job: dict) -> None:
        """Name the failed rule and its log. Repeat a cluster job's error, which was not shown."""
        logs = [Path(name) for name in job["log"]]
        text = logs[0].read_text(encoding="utf-8") if logs and logs[0].exists() else ""
        _, found, message = text.rpartition("Error: ")
        if job["jobid"] in self.submitted and text:
            self._say(found + message.rstrip() if found else job["rule_msg"] or "")
        how = "failed"
        if text and not found and not re.search("failed unexpectedly|finished:", text):
            how = "was killed, which usually means that it ran out of memory or time"
        self._say(f"Rule {job['rule_name']} {how}. Its log: {', '.join(map(str, logs))}")
