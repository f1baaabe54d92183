# Define what only the rules of the extensions call.

from snakemake.io import IOFile
from snakemake.settings.types import RerunTrigger

from exounmix.plan.settings import EntryChecker, config_error
from exounmix.plan.studies import FIGURES, Studies
from exounmix.plan.study import fingerprint


def run_stamp(study, run):
    """Hash all that one planet of a study depends on: its settings, its files and its code."""
    code = code_hash("observe_planet", *studies.modules(studies.study(study).datasets[run]))
    files = contents([*studies.inputs(study, run).values(), bundled_file("band_means.csv")])
    return fingerprint([studies.recipe(study, run), files, code])


def run_inputs(wildcards):
    """Return a planet's files. Their timestamps are ignored, as its stamp has their contents."""
    files = ask(studies.inputs, wildcards.study, wildcards.run)
    return {role: [ancient(path) for path in paths] for role, paths in files.items()}


def is_current(study, run):
    """Tell whether Snakemake will keep a planet's file, by its record of how that was made."""
    chosen, path = workflow.dag_settings, f"{PREFIX}results/{study}/runs/{run}.nc"
    if chosen.forceall or "observe_planet" in chosen.forcerun:
        return False
    record = workflow.persistence.params(IOFile(path, rules.observe_planet.rule))
    heeded = RerunTrigger.PARAMS in chosen.rerun_triggers
    return not (record and heeded) or run_stamp(study, run) in str(record)


studies = ask(
    Studies,
    plan,
    EntryChecker(SCHEMA),
    logger.warning if workflow.is_main_process else logger.debug,
    is_current if workflow.is_main_process else lambda *_: True,
)


def run_of(wildcards):
    """Return the simulated dataset of one planet of a study."""
    return ask(studies.study, wildcards.study).datasets[wildcards.run]


def batch_of(wildcards):
    """Return the settings of one batch of a study's forecasts."""
    return ask(studies.batch, wildcards.study, wildcards.run)


def batch_inputs(wildcards):
    """Return the files that a batch's designs read, in the order in which it lists them."""
    roles = (paths for one in batch_of(wildcards)["files"] for paths in one["inputs"].values())
    return list(dict.fromkeys(path for paths in roles for path in paths))


def check_entry_name(name):
    """Refuse an entry that has the name of a rule."""
    if name in [known.name for known in workflow.rules]:
        raise config_error(f"{name!r}: this name is already in use. Rename the entry.")


def case_files(result, *series):
    """Return an input function for one result of every robustness case in these series."""
    return lambda _: [f"results/{case}/{result}.nc" for case in ask(plan.cases, *series)]
