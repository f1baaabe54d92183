# Each figure's numbers, and its drawing from them alone.


rule collect_figure:
    """Gather one figure's numbers."""
    input:
        unpack(lambda w: ask(plan.figure_inputs, w.figure)),
    output:
        "results/{figure}.nc",
    log:
        "results/logs/{figure}.collect.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        implementation=lambda w: figure_module("collect", w),
        code=lambda w: code_hash("collect_figure", figure_module("collect", w)),
    script:
        script_file("collect_figure")


rule draw_figure:
    """Draw one figure, as PDF and PNG."""
    input:
        "results/{figure}.nc",
        style=lambda _: ask(plan.style_input),
    output:
        pdf="results/{figure}.pdf",
        png=report(
            "results/{figure}.png",
            caption="../report/figure.rst",
            category=figure_category,
            labels=lambda w: {"figure": Path(w.figure).name.replace("_", " ")},
        ),
    log:
        "results/logs/{figure}.draw.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        implementation=lambda w: figure_module("plots", w),
        colours=config["colours"],
        caption=lambda w: plan.figure(w.figure).caption,
        code=lambda w: code_hash("draw_figure", figure_module("plots", w)),
    script:
        script_file("draw_figure")
