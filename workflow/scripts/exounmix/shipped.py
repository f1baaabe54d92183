"""Locate the files that ship with the package."""

from pathlib import Path


def workflow_root() -> Path:
    """Return the folder that holds the Snakefile, in an installation or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package.with_name("exounmix_workflow")
    return installed if installed.is_dir() else package.parents[2]
