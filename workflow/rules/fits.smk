# Each fit as a job of its own, and the choices among them.


rule fit_point:
    """Fit one point of a sweep, or a simulated planet like the adopted fit."""
    input:
        curve="results/{dataset}/light_curve.nc",
        kernel="results/{dataset}/kernel.nc",
        truth=lambda w: plan.truth(w.dataset),
        weather=lambda w: [f"results/{w.dataset}/weather.nc"] * plan.method(w).needs_weather,
        chosen=fit_choice,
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
        settings=fit_settings,
        code=lambda w: code_hash("fit_point", f"exounmix.methods.{w.method}"),
    script:
        script_file("fit_point")


rule choose_lambda:
    """Choose an automatic λ from its sweep, without the truth."""
    input:
        lambda w: plan.method(w).sweep(plan.method(w).automatic),
    output:
        "results/{dataset}/fits/{method}/chosen.nc",
    log:
        "results/logs/{dataset}/{method}/choose_lambda.log",
    priority: 2
    localrule: True
    conda:
        "../../environment.yml"
    params:
        key=lambda w: plan.method(w).automatic,
        code=code_hash("choose_lambda"),
    script:
        script_file("choose_lambda")


rule select_fit:
    """Keep the best start or rival, name its components, and write its maps as FITS too."""
    input:
        fits=lambda w: plan.method(w).candidates(),
        truth=lambda w: plan.truth(w.dataset),
        land=lambda w: ["results/inputs/modis-2019.nc"] * dataset_of(w).kind.startswith("epic"),
    output:
        fit="results/{dataset}/{method}.nc",
        maps="results/{dataset}/{method}_maps.fits",
    log:
        "results/logs/{dataset}/{method}/select_fit.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("select_fit"),
    script:
        script_file("select_fit")


rule combine_replicates:
    """Turn the refits' errors into intervals for the spectra, the shares and the maps."""
    input:
        fit="results/{dataset}/{method}.nc",
        replicates=lambda w: plan.method(w).replicates(),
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
        code=code_hash("combine_replicates"),
    script:
        script_file("combine_replicates")
