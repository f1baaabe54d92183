# Run mission studies. Each simulated planet of each design is one job, which keeps only its scores.
# The forecasts in closed form are made in batches.

import re


wildcard_constraints:
    study="|".join(map(re.escape, config["studies"])) or "(?!)",
    run="[0-9a-f]{16}",


rule observe_planet:
    """Simulate one planet of a study, map it, and score the result against the truth."""
    input:
        unpack(run_inputs),
        means=ancient(bundled_file("band_means.csv")),
    output:
        "results/{study}/runs/{run}.nc",
    log:
        "results/logs/{study}/{run}.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=lambda w, input, attempt: needs.megabytes(
            needs.run_mb(run_of(w), input.size_mb), attempt
        ),
        runtime=lambda w, attempt: needs.minutes(needs.run_seconds(run_of(w))[1], attempt),
    params:
        recipe=lambda w: studies.recipe(w.study, w.run),
        stamp=lambda w: run_stamp(w.study, w.run),
    script:
        script_file("observe_planet")


rule forecast_planets:
    """Forecast the results for a batch of a study's planets in closed form."""
    input:
        files=batch_inputs,
        means=bundled_file("band_means.csv"),
    output:
        "results/{study}/forecasts/{run}.nc",
    log:
        "results/logs/{study}/{run}.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=lambda _, attempt: needs.megabytes(1000, attempt),
        runtime=lambda w, attempt: needs.minutes(needs.batch_seconds(batch_of(w)), attempt),
    params:
        batch=batch_of,
        paths=batch_inputs,
        contents=lambda w: contents(batch_inputs(w)),
        code=code_hash("forecast_planets"),
    script:
        script_file("forecast_planets")


rule gather_study:
    """Collect the scores of a study, and report which designs reach its goal."""
    input:
        runs=lambda w: list(ask(studies.files, w.study).values()),
        forecasts=lambda w: ask(studies.batch_files, w.study),
    output:
        numbers="results/{study}/study.nc",
        table="results/{study}/study.csv",
        markdown="results/{study}/summary.md",
        html=report(
            "results/{study}/summary.html", category="{study}", labels={"figure": "summary"}
        ),
    log:
        "results/logs/{study}/gather_study.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        layout=lambda w: studies.layout(w.study),
        code=code_hash("gather_study"),
    script:
        script_file("gather_study")


rule draw_study:
    """Draw a study's scores, its example maps, its yield, or its forecasts against its fits."""
    input:
        "results/{study}/study.nc",
        style=lambda _: ask(plan.style_input),
    output:
        pdf="results/{study}/figures/{name}.pdf",
        png=report(
            "results/{study}/figures/{name}.png", category="{study}", labels={"figure": "{name}"}
        ),
    log:
        "results/logs/{study}/{name}.draw.log",
    wildcard_constraints:
        name="|".join(FIGURES),
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        implementation=lambda w: f"exounmix.plots.study_{w.name}",
        colours=config["colours"],
        contents=lambda _: contents(plan.style_input()),
        code=lambda w: code_hash("draw_figure", f"exounmix.plots.study_{w.name}"),
    script:
        script_file("draw_figure")
