# Check the config, build the plan from it, and define the functions that the rules call.

from snakemake.logging import logger

from exounmix.errors import InputError
from exounmix.plan.config_files import check_arguments, check_config_file
from exounmix.plan.contents import contents
from exounmix.plan.context import Plan
from exounmix.plan.figures import ENTRY, PAPER
from exounmix.plan.inputs import FILES, NOTICES, DATASETS, source_path
from exounmix.plan.paper_settings import reproduction_fits, reproduction_settings
from exounmix.plan.points import POINT_PATTERN
from exounmix.plan.settings import load_settings
from exounmix.plan.simulation import BUILT_IN_SPECTRA, PAPER_BANDS
from exounmix.registry import DEFAULT_METHOD, POSTERIOR


def ask(function, *arguments):
    """Call a function of the plan. An error in the user's input ends the run without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")


# When this workflow is a module of another, the config may be the parent's and must not change.
# The parent's prefix is put before every relative path in a rule.
IS_MODULE = workflow.modifier.parent_modifier is not None
PREFIX = workflow.modifier.path_modifier.replace_prefix("results/").removesuffix("results/")
if workflow.is_main_process and not IS_MODULE:
    ask(check_arguments, sys.argv[1:])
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
for warning in plan.warnings if workflow.is_main_process else []:
    logger.warning(warning)


def paper_figures(_):
    """Return the default targets, unless a report is asked of them before they are made."""
    files = ask(plan.paper_targets, "cloudless", "epic")
    reporting = any(word.partition("=")[0] == "--report" for word in sys.argv)
    if reporting and not all(Path(PREFIX + file).exists() for file in files):
        sys.exit("Error: not every figure is made. Name the target before --report, as in the run.")
    return files


def asked_for():
    """Return the run's targets, adopted fits and trial fits, for the logger's closing lines."""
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
    """Return the dataset that a job is for."""
    return plan.datasets[wildcards.dataset]


def step_of(stage, wildcards):
    """Return a job's step in the graph of stages, from the stage's name and the job's wildcards."""
    arguments = [wildcards.method] if "method" in wildcards.keys() else []
    if "number" in wildcards.keys():
        arguments.append(int(wildcards.number))
    if "point" in wildcards.keys():
        arguments.append(ask(ask(plan.method, wildcards).point, wildcards.point))
    return getattr(ask(plan.stages, wildcards.dataset), stage)(*arguments)


def inputs_of(stage):
    """Return a rule's input function for a stage."""
    return lambda wildcards: step_of(stage, wildcards).files


def call_of(stage):
    """Return a rule's parameter that tells ``stage_job.result_of`` which function to call."""

    def call(wildcards):
        step = step_of(stage, wildcards)
        return {"function": step.function, "roles": list(step.files), "settings": step.settings}

    return call


def code_of(stage, script="run_stage"):
    """Return a rule's parameter that hashes its script, its stage's code and its method's."""

    def code(wildcards):
        home = step_of(stage, wildcards).function.partition(":")[0]
        method = [f"exounmix.methods.{name}" for name in [wildcards.get("method")] if name]
        return code_hash(script, home, *method)

    return code


def optional_fit_inputs(wildcards):
    """Return the inputs of a fit other than the light curve and the kernel."""
    files = step_of("point", wildcards).files
    return {role: path for role, path in files.items() if role not in ("curve", "kernel")}


def fit_code(wildcards):
    """Hash the code of one fit: the script, the class that runs it and its method."""
    kind = step_of("point", wildcards).settings["kind"].partition(":")[0]
    return code_hash("fit_point", kind, f"exounmix.methods.{wildcards.method}")


def figure_category(wildcards):
    """Return the heading under which a figure appears in Snakemake's report."""
    experiment = plan.figure(wildcards.figure).experiment
    titles = {"cloudless": "Cloudless Earth", "epic": "DSCOVR", "robustness": "Robustness"}
    return titles.get(experiment, wildcards.figure.split("/")[0])
