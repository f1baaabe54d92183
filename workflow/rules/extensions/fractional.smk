# The cloud model and the intervals of the method `fractional`. Its fits are jobs of `fit_point`.


rule fit_weather:
    """Fit the Gaussian-process cloud model by marginal likelihood, and flag bad frames."""
    input:
        unpack(inputs_of("weather")),
    output:
        "results/{dataset}/weather.nc",
    log:
        "results/logs/{dataset}/fit_weather.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("weather"),
        code=code_of("weather"),
    script:
        script_file("run_stage")


rule combine_replicates:
    """Combine the bootstrap refits into intervals on the spectra, area fractions and maps."""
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
        "../../../environment.yml"
    params:
        step=call_of("uncertainty"),
        code=code_of("uncertainty"),
    script:
        script_file("run_stage")
