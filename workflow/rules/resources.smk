# The run time in minutes and the memory in MB that each kind of job requests from a cluster.
# Both are estimated from the size of the job's problem, and grow with each attempt.

import exounmix.plan.resources as needs


def fit_minutes(wildcards, attempt):
    settings = step_of("point", wildcards).settings["settings"]
    seconds = needs.fit_seconds(wildcards.method, settings, plan.size(wildcards.dataset))
    return needs.minutes(seconds, attempt)


def simulation_minutes(wildcards, attempt):
    recipe = dataset_of(wildcards).recipe
    size = recipe["times"], recipe["true_nside"], needs.simulation_passes(recipe)
    return needs.minutes(needs.simulation_seconds(*size), attempt)


def weather_minutes(wildcards, attempt):
    return needs.minutes(needs.weather_seconds(plan.size(wildcards.dataset)), attempt)


def chain_minutes(wildcards, attempt):
    settings = step_of("chain", wildcards).settings["settings"]
    return needs.minutes(
        needs.fit_seconds(POSTERIOR, settings, plan.size(wildcards.dataset)), attempt
    )


def gathering_minutes(wildcards, attempt):
    dataset, size = dataset_of(wildcards), plan.size(wildcards.dataset)
    return needs.minutes(needs.gathering_seconds(dataset.methods[POSTERIOR], size), attempt)


def problem_megabytes(wildcards, attempt):
    return needs.megabytes(plan.size(wildcards.dataset).memory_mb, attempt)


def simulation_megabytes(wildcards, input, attempt):
    recipe, size = dataset_of(wildcards).recipe, plan.size(wildcards.dataset)
    return needs.megabytes(needs.simulation_mb(recipe, size, input.size_mb), attempt)


def weather_megabytes(wildcards, attempt):
    size = plan.size(wildcards.dataset)
    return needs.megabytes(size.memory_mb + size.weather_mb, attempt)


def spin_megabytes(wildcards, attempt):
    size = plan.size(wildcards.dataset)
    return needs.megabytes(size.memory_mb + size.weather_mb + size.spin_mb, attempt)


def fit_megabytes(wildcards, attempt):
    needed = weather_megabytes if plan.method(wildcards).models_weather else problem_megabytes
    return needed(wildcards, attempt)


def draws_megabytes(wildcards, attempt):
    return needs.megabytes(ask(plan.sampling_mb, wildcards.dataset), attempt)
