# Define what only the rules of the extensions call.

from exounmix.plan.settings import config_error, entry_checker
from exounmix.plan.studies import FIGURES, Studies

studies = ask(
    Studies,
    plan,
    entry_checker(SCHEMA),
    logger.warning if workflow.is_main_process else logger.debug,
)


def run_of(wildcards):
    """Return the simulated dataset of one planet of a study."""
    return ask(studies.study, wildcards.study).datasets[wildcards.run]


def run_code(wildcards):
    """Hash the code that one planet of a study runs."""
    dataset = run_of(wildcards)
    return code_hash("observe_planet", *studies.modules(dataset))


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
