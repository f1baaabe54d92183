# The weather in each light curve.


rule fit_weather:
    """Find the weather's colours, sizes and memory by marginal likelihood, and any bad frames."""
    input:
        curve="results/{dataset}/light_curve.nc",
        kernel="results/{dataset}/kernel.nc",
    output:
        "results/{dataset}/weather.nc",
    log:
        "results/logs/{dataset}/fit_weather.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=lambda w, attempt: needs.minutes(
            needs.weather_seconds(plan.size(w.dataset)), attempt
        ),
    params:
        code=code_hash("fit_weather"),
    script:
        script_file("fit_weather")
