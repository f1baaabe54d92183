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


def layout_of(wildcards):
    """Return a study's grid, the run at each place on it, and its goal."""
    study = studies.study(wildcards.study)
    return list(study.axes.items()), study.runs, study.goal


def check_entry_name(name):
    """Refuse an entry that has the name of a rule."""
    if name in [known.name for known in workflow.rules]:
        raise config_error(f"{name!r}: this name is already in use. Rename the entry.")


def case_files(result, *series):
    """Return an input function for one result of every robustness case in these series."""
    return lambda _: [f"results/{case}/{result}.nc" for case in ask(plan.cases, *series)]
