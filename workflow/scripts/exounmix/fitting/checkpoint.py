"""Save a fit while it runs, so that a killed job resumes where it stopped."""

import hashlib
import json
import logging
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from exounmix.atomic import atomic_file
from exounmix.solvers.descent import Fit, Method, iterate
from exounmix.solvers.problem import Factors

log = logging.getLogger(__name__)


class Checkpoints:
    """The checkpoints of one job, kept beside its output.

    ``identity`` is everything that the result depends on, and a checkpoint with any other identity
    is ignored. A running fit is saved at intervals of ``seconds``.
    """

    def __init__(self, output: str | Path, identity: Any, seconds: float) -> None:
        self.output, self.seconds = Path(output), seconds
        self.key, self._saved = "", time.monotonic()
        self._paths: dict[str, Path] = {}
        self.depend_on(identity)

    def depend_on(self, more: Any) -> None:
        """Add something that the result depends on to the identity."""
        self.key = hashlib.sha256(json.dumps([self.key, more], sort_keys=True).encode()).hexdigest()

    def resume(self, label: str, start: Callable[[], Factors]) -> Fit:
        """Return the fit that was saved under this label, or else a new one at ``start()``."""
        self._paths[label] = self.output.with_name(f".{self.output.stem}.{label}.checkpoint")
        if fit := self._load(self._paths[label]):
            log.info("%s: resuming from iteration %d", label, fit.iteration)
            return fit
        return Fit(first := start(), first)

    def save(self, label: str, fit: Fit) -> None:
        """Save the fit if it has ended, or if enough time has passed since the last save."""
        if fit.status != "running" or time.monotonic() - self._saved >= self.seconds:
            record = {k: v for k, v in vars(fit).items() if k not in ("current", "best")}
            with atomic_file(self._paths[label]) as file:
                np.savez(file, *fit.current, *fit.best, self.key, json.dumps(record))
            self._saved = time.monotonic()

    def run(
        self, label: str, method: Method, start: Callable[[], Factors]
    ) -> tuple[Fit, Iterator[None]]:
        """Resume a fit, and return it with an iterator that advances and saves it."""
        fit = self.resume(label, start)
        return fit, self._steps(label, method, fit)

    def discard(self) -> None:
        """Remove this job's checkpoints, once its result is written."""
        for path in self._paths.values():
            path.unlink(missing_ok=True)

    def _steps(self, label: str, method: Method, fit: Fit) -> Iterator[None]:
        """Advance the fit, and save it after the caller has seen each recorded iterate."""
        for _ in iterate(method, fit):
            yield
            self.save(label, fit)

    def _load(self, path: Path) -> Fit | None:
        """Read a checkpoint, unless it is missing, damaged or of another identity."""
        try:
            with path.open("rb") as file, np.load(file) as stored:
                *arrays, key, record = stored.values()
        except FileNotFoundError:
            return None
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            log.warning("%s is damaged; starting this fit again.", path)
            return None
        if str(key) != self.key:
            return None
        return Fit(Factors(*arrays[:2]), Factors(*arrays[2:]), **json.loads(str(record)))
