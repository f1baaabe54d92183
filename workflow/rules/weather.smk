# The weather in each light curve.


rule fit_weather:
    """Find the weather's colours, sizes and memory by marginal likelihood, and any bad frames."""
    input:
        unpack(inputs_of("weather")),
    output:
        "results/{dataset}/weather.nc",
    log:
        "results/logs/{dataset}/fit_weather.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("weather"),
        code=code_of("weather"),
    script:
        script_file("run_stage")
