# The tables and the summaries.


rule summarise_claims:
    """Set each checkable claim of the paper beside what this run measured."""
    input:
        expand("results/figures/figure_{number:02}.nc", number=range(4, 11)),
    output:
        markdown="results/summary.md",
        html=report(
            "results/summary.html",
            caption="../report/summary.rst",
            category="Claims",
            labels={"table": "claims of the paper"},
        ),
    log:
        "results/logs/summarise_claims.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("summarise_claims"),
    script:
        script_file("summarise_claims")


rule summarise_entry:
    """Say on one page what was read and found for one entry, and how far to trust it."""
    input:
        unpack(lambda w: plan.summary_inputs(w.dataset)),
    output:
        markdown="results/{dataset}/summary.md",
        html=report(
            "results/{dataset}/summary.html",
            caption="../report/entry.rst",
            category="{dataset}",
            labels={"figure": "summary"},
        ),
    log:
        "results/logs/{dataset}/summarise_entry.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        code=code_hash("summarise_entry"),
    script:
        script_file("summarise_entry")


rule tabulate_robustness:
    """Tabulate the robustness cases, and compare the DSCOVR land maps with MODIS."""
    input:
        cases="results/figures/robustness.nc",
        cloudy="results/figures/robustness_cloudy.nc",
        kinds="results/figures/robustness_kinds.nc",
        epic=lambda _: expand(
            "results/{name}/{method}.nc",
            name=ask(plan.inputs.dataset, "epic"),
            method=["l1tsv", DEFAULT_METHOD],
        ),
    output:
        report("results/robustness.md", category="Robustness", labels={"figure": "table"}),
    log:
        "results/logs/tabulate_robustness.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("tabulate_robustness"),
    script:
        script_file("tabulate_robustness")


SPINS = {"clear spin": "Clear", "cloudy spin": "Cloudy", "no spin": "Featureless"}


rule tabulate_spins:
    """Tabulate the search for the spin on simulated planets: clear, cloudy and featureless."""
    input:
        truths=expand("results/{case}/truth.nc", case=plan.cases(*SPINS)),
        spins=expand("results/{case}/spin.nc", case=plan.cases(*SPINS)),
        fits=expand(f"results/{{case}}/{DEFAULT_METHOD}.nc", case=plan.cases("clear spin")),
        known=expand(f"results/{{case}}/{DEFAULT_METHOD}.nc", case=plan.cases("known spin")),
    output:
        report("results/spins.md", category="Robustness", labels={"figure": "spins"}),
    log:
        "results/logs/tabulate_spins.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        titles=[SPINS[plan.datasets[case].series] for case in plan.cases(*SPINS)],
        code=code_hash("tabulate_spins"),
    script:
        script_file("tabulate_spins")
