# Test how far the paper's result depends on its random start (docs/random-starts.md).


rule random_starts:
    """Fit the cloudless Earth with the three regularisers from many starts, for a figure and a table."""
    input:
        lambda _: ask(plan.paper_targets, "random_starts"),
        "results/random_starts.md",


rule tabulate_random_starts:
    """Count the starts from which each claim about the cloudless Earth holds."""
    input:
        "results/figures/random_starts.nc",
    output:
        report("results/random_starts.md", category="Claims", labels={"table": "random starts"}),
    log:
        "results/logs/tabulate_random_starts.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        code=code_hash("tabulate_random_starts"),
    script:
        script_file("tabulate_random_starts")
