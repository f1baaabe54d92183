# Each fit as a job of its own, and the choices among them.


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
        "../../environment.yml"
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
    """Choose an automatic λ from its sweep, without the truth."""
    input:
        unpack(inputs_of("chosen")),
    output:
        "results/{dataset}/fits/{method}/chosen.nc",
    log:
        "results/logs/{dataset}/{method}/choose_lambda.log",
    priority: 2
    localrule: True
    conda:
        "../../environment.yml"
    params:
        step=call_of("chosen"),
        code=code_of("chosen"),
    script:
        script_file("run_stage")


rule select_fit:
    """Keep the best start or rival, name its components, and write its maps as FITS too."""
    input:
        unpack(inputs_of("fit")),
    output:
        fit="results/{dataset}/{method}.nc",
        maps="results/{dataset}/{method}_maps.fits",
    log:
        "results/logs/{dataset}/{method}/select_fit.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        step=call_of("fit"),
        code=code_of("fit", "select_fit"),
    script:
        script_file("select_fit")


rule combine_replicates:
    """Turn the refits' errors into intervals for the spectra, the shares and the maps."""
    input:
        unpack(inputs_of("uncertainty")),
    output:
        "results/{dataset}/{method}_uncertainty.nc",
    log:
        "results/logs/{dataset}/{method}/combine_replicates.log",
    wildcard_constraints:
        method="|".join(name for name, keys in config["methods"].items() if "replicates" in keys),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        step=call_of("uncertainty"),
        code=code_of("uncertainty"),
    script:
        script_file("run_stage")
