# Draw the figures, which exounmix/plan/figures.py lists, and test the paper's claims.


rule collect_figure:
    """Gather the numbers that one figure shows into a netCDF file."""
    input:
        unpack(lambda w: ask(plan.figure_inputs, w.figure)),
    output:
        "results/{figure}.nc",
    log:
        "results/logs/{figure}.collect.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        implementation=lambda w: plan.figure(w.figure).module("collect"),
        code=lambda w: code_hash("collect_figure", plan.figure(w.figure).module("collect")),
    script:
        script_file("collect_figure")


rule draw_figure:
    """Draw one figure from that file alone, as PDF and PNG."""
    input:
        "results/{figure}.nc",
        style=lambda _: ask(plan.style_input),
    output:
        pdf="results/{figure}.pdf",
        png=report(
            "results/{figure}.png",
            caption="../../report/figure.rst",
            category=figure_category,
            labels=lambda w: {"figure": Path(w.figure).name.replace("_", " ")},
        ),
    log:
        "results/logs/{figure}.draw.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        implementation=lambda w: plan.figure(w.figure).module("plots"),
        colours=config["colours"],
        contents=lambda _: contents(plan.style_input()),
        caption=lambda w: plan.figure(w.figure).caption,
        code=lambda w: code_hash("draw_figure", plan.figure(w.figure).module("plots")),
    script:
        script_file("draw_figure")


rule summarise_claims:
    """Test each checkable claim of the paper against the results of this run."""
    input:
        figures=expand("results/figures/figure_{number:02}.nc", number=range(4, 11)),
        fits=lambda _: ask(reproduction_fits, plan),
        paper_settings=bundled_file("paper_settings.yaml"),
    output:
        markdown="results/summary.md",
        html=report(
            "results/summary.html",
            caption="../../report/summary.rst",
            category="Claims",
            labels={"table": "claims of the paper"},
        ),
    log:
        "results/logs/summarise_claims.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        settings=lambda _: ask(reproduction_settings, plan),
        code=code_hash("summarise_claims"),
    script:
        script_file("summarise_claims")


rule cloudless:
    """Make the figures of the simulated cloudless Earth (Figures 1–4, 9 and 10)."""
    input:
        lambda _: ask(plan.paper_targets, "cloudless"),


rule epic:
    """Make the figures of the Earth as observed by DSCOVR/EPIC (Figures 5–8)."""
    input:
        lambda _: ask(plan.paper_targets, "epic"),


for number in range(1, 11):

    rule:
        """Make one figure of the paper."""
        name:
            f"figure_{number}"
        input:
            lambda _, name=f"figure_{number:02}": ask(plan.paper_targets, name),
