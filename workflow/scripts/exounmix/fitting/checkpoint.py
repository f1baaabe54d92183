"""Saving a fit under way, so that a killed job resumes where it stopped."""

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

    ``identity`` is everything that the result depends on. A checkpoint of any other is ignored.
    """

    def __init__(self, output: str | Path, identity: Any, seconds: float) -> None:
        self.output, self.seconds = Path(output), seconds
        self.key = ""
        self.used: list[Path] = []
        self.depend_on(identity)

    def depend_on(self, more: Any) -> None:
        """Add to the identity."""
        self.key = hashlib.sha256(json.dumps([self.key, more], sort_keys=True).encode()).hexdigest()

    def run(
        self, label: str, method: Method, start: Callable[[], Factors]
    ) -> tuple[Fit, Iterator[None]]:
        """The fit, resumed if it can be, and its remaining steps as ``iterate`` gives them."""
        path = self.output.with_name(f".{self.output.stem}.{label}.checkpoint")
        self.used.append(path)
        fit = self._load(path)
        if fit is None:
            first = start()
            fit = Fit(first, first)
        else:
            log.info("%s: resuming from iteration %d", label, fit.iteration)
        return fit, self._steps(method, fit, path)

    def discard(self) -> None:
        """Remove this job's checkpoints, once its result is written."""
        for path in self.used:
            path.unlink(missing_ok=True)

    def _steps(self, method: Method, fit: Fit, path: Path) -> Iterator[None]:
        saved = time.monotonic()
        for _ in iterate(method, fit):
            yield
            if fit.status != "running" or time.monotonic() - saved >= self.seconds:
                record = {k: v for k, v in vars(fit).items() if k not in ("current", "best")}
                with atomic_file(path) as file:
                    np.savez(file, *fit.current, *fit.best, self.key, json.dumps(record))
                saved = time.monotonic()

    def _load(self, path: Path) -> Fit | None:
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
