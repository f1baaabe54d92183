# The posterior, with each chain as a job of its own.


rule fit_full_weather:
    """Fit the weather, and keep it however faint it is."""
    input:
        unpack(inputs_of("full_weather")),
    output:
        "results/{dataset}/fits/posterior/weather.nc",
    log:
        "results/logs/{dataset}/posterior/weather.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("full_weather"),
        code=code_of("full_weather"),
    script:
        script_file("run_stage")


rule reduce_likelihood:
    """Reduce the light curve and its covariance to a size that the times do not change."""
    input:
        unpack(inputs_of("likelihood")),
    output:
        "results/{dataset}/fits/posterior/likelihood_{number}.nc",
    log:
        "results/logs/{dataset}/posterior/likelihood_{number}.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("likelihood"),
        code=code_of("likelihood"),
    script:
        script_file("run_stage")


rule sample_chain:
    """Run one seeded chain."""
    input:
        unpack(inputs_of("chain")),
    output:
        "results/{dataset}/fits/posterior/chain_{number}.nc",
    log:
        "results/logs/{dataset}/posterior/chain_{number}.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=chain_minutes,
    params:
        step=call_of("chain"),
        code=code_of("chain"),
    script:
        script_file("run_stage")


rule gather_draws:
    """Join the chains, with each surface in the same place, as ArviZ opens them."""
    input:
        unpack(inputs_of("draws")),
    output:
        "results/{dataset}/posterior_draws.nc",
    log:
        "results/logs/{dataset}/posterior/draws.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("draws"),
        code=code_of("draws"),
    script:
        script_file("run_stage")


rule summarise_posterior:
    """Give the means, intervals and diagnostics, and write the maps as FITS too."""
    input:
        unpack(inputs_of("posterior")),
    output:
        fit="results/{dataset}/posterior.nc",
        maps="results/{dataset}/posterior_maps.fits",
    log:
        "results/logs/{dataset}/posterior/summary.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("posterior"),
        code=code_of("posterior", "select_fit"),
    script:
        script_file("select_fit")
