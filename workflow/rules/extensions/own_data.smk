# Read a user's observations, and summarise each entry of `observations` and `simulations`.


rule ingest_observation:
    """Read a user's light curve and its viewing geometry."""
    input:
        unpack(lambda w: ask(plan.observation_inputs, w.dataset)),
    output:
        "results/{dataset}/light_curve.nc",
        lengths="results/{dataset}/size.json",
    log:
        "results/logs/{dataset}/ingest_observation.log",
    wildcard_constraints:
        dataset=plan.names("observation", seeks_spin=False),
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=lambda w, input, attempt: needs.megabytes(600 + 40 * input.size_mb, attempt),
        runtime=lambda w, input, attempt: needs.minutes(40 + input.size_mb / 2, attempt),
    params:
        recipe=lambda w: dataset_of(w).recipe,
        nside=lambda w: dataset_of(w).size.nside,
        contents=lambda w: contents(plan.observation_inputs(w.dataset).values()),
        code=code_hash("ingest_observation"),
    script:
        script_file("ingest_observation")


rule summarise_entry:
    """Summarise on one page what was read and found for one entry, with any warnings."""
    input:
        unpack(lambda w: plan.summary_inputs(w.dataset)),
    output:
        markdown="results/{dataset}/summary.md",
        html=report(
            "results/{dataset}/summary.html",
            caption="../../report/entry.rst",
            category="{dataset}",
            labels={"figure": "summary"},
        ),
    log:
        "results/logs/{dataset}/summarise_entry.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        code=code_hash("summarise_entry"),
    script:
        script_file("summarise_entry")
