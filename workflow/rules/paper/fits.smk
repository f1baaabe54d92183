# Fit the model D = W A X: the kernel W, one job for each fit, and the choice among the fits.
#
# exounmix/plan/stages.py holds the graph of stages, which `inputs_of` and `call_of` look up.
# `script_file("name")` is workflow/scripts/name.py.


rule factor_kernel:
    """Build the geometric kernel W and store its truncated singular value decomposition."""
    input:
        unpack(inputs_of("kernel")),
    output:
        "results/{dataset}/kernel.nc",
    log:
        "results/logs/{dataset}/factor_kernel.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=problem_megabytes,
        runtime=lambda w, attempt: needs.minutes(
            needs.kernel_seconds(plan.size(w.dataset)), attempt
        ),
    params:
        step=call_of("kernel"),
        code=code_of("kernel"),
    script:
        script_file("run_stage")


rule fit_point:
    """Fit one light curve with one method, at the λ and the start that the file's name gives."""
    input:
        # Where they apply: the truth, which only scores the fit; the fit that chose an automatic λ;
        # and the cloud model, which the paper's methods do not use.
        unpack(optional_fit_inputs),
        curve="results/{dataset}/light_curve.nc",
        kernel="results/{dataset}/kernel.nc",
    output:
        "results/{dataset}/fits/{method}/{point}.nc",
    log:
        "results/logs/{dataset}/{method}/{point}.log",
    wildcard_constraints:
        point=POINT_PATTERN,
    priority: 1
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=fit_megabytes,
        runtime=fit_minutes,
    params:
        # methods.<method> of the config, as the dataset overrides it, with this point's λ.
        settings=lambda w: step_of("point", w).settings["settings"],
        kind=lambda w: step_of("point", w).settings["kind"],
        code=fit_code,
    script:
        script_file("fit_point")


rule choose_lambda:
    """Choose a λ that is set to `auto` from the residuals of its sweep, without the truth."""
    input:
        unpack(inputs_of("chosen")),
    output:
        "results/{dataset}/fits/{method}/chosen.nc",
    log:
        "results/logs/{dataset}/{method}/choose_lambda.log",
    priority: 2
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        step=call_of("chosen"),
        code=code_of("chosen"),
    script:
        script_file("run_stage")


rule select_fit:
    """Adopt the best of the candidate fits, name its components, and export its maps as FITS."""
    input:
        unpack(inputs_of("fit")),
    output:
        fit="results/{dataset}/{method}.nc",
        maps="results/{dataset}/{method}_maps.fits",
    log:
        "results/logs/{dataset}/{method}/select_fit.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        step=call_of("fit"),
        code=code_of("fit", "select_fit"),
    script:
        script_file("select_fit")
