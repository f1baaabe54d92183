# The checked config, the plan made from it, and the functions that rules call.

from snakemake.logging import logger

import exounmix.plan.resources as needs
from exounmix.errors import InputError
from exounmix.plan.config_files import check_config_file
from exounmix.plan.context import Plan
from exounmix.plan.figures import ENTRY, PAPER
from exounmix.plan.inputs import FILES, NOTICES, DATASETS, source_path
from exounmix.plan.points import POINT_PATTERN
from exounmix.plan.settings import config_error, entry_checker, load_settings
from exounmix.plan.simulation import BUILT_IN_SPECTRA, PAPER_BANDS
from exounmix.plan.studies import FIGURES, Studies
from exounmix.registry import DEFAULT_METHOD, POSTERIOR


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
SCHEMA = workflow.source_path("../schemas/config.schema.yaml")
settings = ask(
    load_settings,
    config,
    workflow.source_path("../../config/config.yaml"),
    SCHEMA,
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
studies = ask(
    Studies,
    plan,
    entry_checker(SCHEMA),
    logger.warning if workflow.is_main_process else logger.debug,
)


def asked_for():
    """The run's targets, its chosen fits and its trial fits, for the closing lines of --logger exounmix."""
    targets = [str(file) for job in workflow.dag.targetjobs for file in job.output or job.input]
    jobs = list(workflow.dag.jobs)
    points = [
        job for job in jobs if not job.wildcards.get("point", "replicate").startswith("replicate")
    ]
    chosen = [str(job.output.fit) for job in jobs if job.output.get("fit")]
    return targets, chosen, [str(job.output[0]) for job in points]


logger.info("", extra={"asked_for": asked_for})


wildcard_constraints:
    dataset=plan.names(),
    method="|".join(name for name in config["methods"] if name != POSTERIOR),
    number=r"[1-9]\d*",
    figure=f"figures/(?:{'|'.join(PAPER)})|(?:{plan.names()})/figures/(?:{'|'.join(ENTRY)})",


SOURCES = {file: name for name, file in FILES.items()}


def dataset_of(wildcards):
    return plan.datasets[wildcards.dataset]


def step_of(stage, wildcards):
    """The step of this name in ``plan.stages``, for a job's dataset and any method, point or number."""
    arguments = [wildcards.method] if "method" in wildcards.keys() else []
    if "number" in wildcards.keys():
        arguments.append(int(wildcards.number))
    if "point" in wildcards.keys():
        arguments.append(ask(plan.method(wildcards).point, wildcards.point))
    return getattr(plan.stages(wildcards.dataset), stage)(*arguments)


def inputs_of(stage):
    return lambda wildcards: step_of(stage, wildcards).files


def call_of(stage):
    """What ``stage_job.result_of`` needs."""

    def call(wildcards):
        step = step_of(stage, wildcards)
        return {"function": step.function, "roles": list(step.files), "settings": step.settings}

    return call


def code_of(stage, script="run_stage"):
    """The hash of the script, of the step's function, and of any method that it is for."""

    def code(wildcards):
        home = step_of(stage, wildcards).function.partition(":")[0]
        method = [f"exounmix.methods.{name}" for name in [wildcards.get("method")] if name]
        return code_hash(script, home, *method)

    return code


def optional_fit_inputs(wildcards):
    files = step_of("point", wildcards).files
    return {role: path for role, path in files.items() if role not in ("curve", "kernel")}


def fit_code(wildcards):
    kind = step_of("point", wildcards).settings["kind"].partition(":")[0]
    return code_hash("fit_point", kind, f"exounmix.methods.{wildcards.method}")


def fit_minutes(wildcards, attempt):
    settings = step_of("point", wildcards).settings["settings"]
    seconds = needs.fit_seconds(wildcards.method, settings, plan.size(wildcards.dataset))
    return needs.minutes(seconds, attempt)


def weather_minutes(wildcards, attempt):
    return needs.minutes(needs.weather_seconds(plan.size(wildcards.dataset)), attempt)


def chain_minutes(wildcards, attempt):
    settings = step_of("chain", wildcards).settings["settings"]
    return needs.minutes(
        needs.fit_seconds(POSTERIOR, settings, plan.size(wildcards.dataset)), attempt
    )


def draws_megabytes(wildcards, attempt):
    settings = dataset_of(wildcards).methods[POSTERIOR].settings
    return needs.megabytes(needs.draws_mb(settings, plan.size(wildcards.dataset)), attempt)


def simulation_minutes(wildcards, attempt):
    recipe = dataset_of(wildcards).recipe
    size = recipe["times"], recipe["true_nside"], needs.simulation_passes(recipe)
    return needs.minutes(needs.simulation_seconds(*size), attempt)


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


def run_of(wildcards):
    return ask(studies.study, wildcards.study).datasets[wildcards.run]


def run_code(wildcards):
    dataset = run_of(wildcards)
    return code_hash("observe_planet", *studies.modules(dataset))


def layout_of(wildcards):
    study = studies.study(wildcards.study)
    return list(study.axes.items()), study.runs, study.goal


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
