# The checked config, the plan made from it, and the functions that rules call.

from snakemake.logging import logger

import exounmix.plan.resources as needs
from exounmix.errors import InputError
from exounmix.plan.config_files import check_config_file
from exounmix.plan.context import Plan
from exounmix.plan.figures import ENTRY, PAPER
from exounmix.plan.inputs import FILES, NOTICES, DATASETS, source_path
from exounmix.plan.points import POINT_PATTERN
from exounmix.plan.settings import config_error, load_settings
from exounmix.plan.simulation import BUILT_IN_SPECTRA, IGBP_SURFACES, PAPER_BANDS
from exounmix.registry import DEFAULT_METHOD


def ask(function, *arguments):
    """Call ``function``. A fault of the user's ends the run with its message and no traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")


# As a module, the config may be the parent's own, which must not change. Its prefix is put before
# every relative path in a rule.
IS_MODULE = workflow.modifier.parent_modifier is not None
PREFIX = workflow.modifier.path_modifier.replace_prefix("results/").removesuffix("results/")
for file in [] if IS_MODULE else workflow.configfiles:
    ask(check_config_file, file)
settings = ask(
    load_settings,
    config,
    workflow.source_path("../../config/config.yaml"),
    workflow.source_path("../schemas/config.schema.yaml"),
    IS_MODULE,
)
if IS_MODULE:
    config = settings
else:
    config.update(settings)
plan = ask(
    Plan,
    config,
    [Path(file).parent for file in reversed(workflow.configfiles)],
    workflow.is_main_process,
    logger.warning,
    lambda: workflow.executor_plugin is not None and not workflow.dryrun,
    PREFIX,
)


def asked_for():
    """The run's targets and its chosen fits, for the closing lines of --logger exounmix."""
    targets = [str(file) for job in workflow.dag.targetjobs for file in job.output or job.input]
    return targets, [str(job.output.fit) for job in workflow.dag.jobs if job.output.get("fit")]


logger.info("", extra={"asked_for": asked_for})


wildcard_constraints:
    dataset=plan.names(),
    method="|".join(config["methods"]),
    figure=f"figures/(?:{'|'.join(PAPER)})|(?:{plan.names()})/figures/(?:{'|'.join(ENTRY)})",


SOURCES = {file: name for name, file in FILES.items()}


def dataset_of(wildcards):
    return plan.datasets[wildcards.dataset]


def fit_settings(wildcards):
    """All that one fit depends on: its method's settings, and its point or its replicate."""
    return ask(plan.method(wildcards).fit_settings, wildcards.point)


def fit_choice(wildcards):
    """The chosen fit, for a point whose λ is automatic; the adopted one, for a replicate."""
    method, settings = plan.method(wildcards), fit_settings(wildcards)
    if "replicate" in settings:
        return [f"results/{wildcards.dataset}/{wildcards.method}.nc"]
    return [method.path()] if method.method.automatic_in(settings) else []


def fit_minutes(wildcards, attempt):
    seconds = needs.fit_seconds(
        wildcards.method, fit_settings(wildcards), plan.size(wildcards.dataset)
    )
    return needs.minutes(seconds, attempt)


def simulation_minutes(wildcards, attempt):
    recipe = dataset_of(wildcards).recipe
    return needs.minutes(needs.simulation_seconds(recipe["times"], recipe["true_nside"]), attempt)


def simulation_megabytes(wildcards, input, attempt):
    recipe, size = dataset_of(wildcards).recipe, plan.size(wildcards.dataset)
    return needs.megabytes(needs.simulation_mb(recipe, size, input.size_mb), attempt)


def problem_megabytes(wildcards, attempt):
    return needs.megabytes(plan.size(wildcards.dataset).memory_mb, attempt)


def weather_megabytes(wildcards, attempt):
    size = plan.size(wildcards.dataset)
    return needs.megabytes(size.memory_mb + size.weather_mb, attempt)


def spin_megabytes(wildcards, attempt):
    size = plan.size(wildcards.dataset)
    return needs.megabytes(size.memory_mb + size.weather_mb + size.spin_mb, attempt)


def fit_megabytes(wildcards, attempt):
    needed = weather_megabytes if plan.method(wildcards).models_weather else problem_megabytes
    return needed(wildcards, attempt)


def figure_module(layer, wildcards):
    figure = plan.figure(wildcards.figure)
    return f"exounmix.{layer}.{figure.data if layer == 'collect' else figure.drawing}"


def figure_category(wildcards):
    experiment = plan.figure(wildcards.figure).experiment
    titles = {"cloudless": "Cloudless Earth", "epic": "DSCOVR", "robustness": "Robustness"}
    return titles.get(experiment, wildcards.figure.split("/")[0])


def check_entry_name(name):
    if name in [known.name for known in workflow.rules]:
        raise config_error(f"{name!r}: this name is already in use. Rename the entry.")
