# Compare the methods on the fixed simulated cases of exounmix/robustness/cases.py. The cases are
# planned only when one of their results is requested.


rule robustness:
    """Compare the methods on many simulated planets, in three figures and their tables."""
    input:
        plan.paper_targets("robustness"),
        "results/robustness.md",


rule tabulate_robustness:
    """Tabulate the scores of the simulated cases, and compare DSCOVR's land maps with MODIS."""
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
        "../../../environment.yml"
    params:
        code=code_hash("tabulate_robustness"),
    script:
        script_file("tabulate_robustness")


SPINS = {"clear spin": "Clear", "cloudy spin": "Cloudy", "no spin": "Featureless"}


rule tabulate_spins:
    """Tabulate the spin search on simulated clear, cloudy and featureless planets."""
    input:
        truths=case_files("truth", *SPINS),
        spins=case_files("spin", *SPINS),
        fits=case_files(DEFAULT_METHOD, "clear spin"),
        known=case_files(DEFAULT_METHOD, "known spin"),
    output:
        report("results/spins.md", category="Robustness", labels={"figure": "spins"}),
    log:
        "results/logs/tabulate_spins.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        titles=lambda _: [SPINS[plan.datasets[case].series] for case in plan.cases(*SPINS)],
        code=code_hash("tabulate_spins"),
    script:
        script_file("tabulate_spins")
