"""Where the files that ship with the package are."""

from pathlib import Path


def workflow_root() -> Path:
    """The folder with the Snakefile: beside the installed package, or the checkout around it."""
    package = Path(__file__).resolve().parent
    installed = package.with_name("exounmix_workflow")
    return installed if installed.is_dir() else package.parents[2]
