# Sample the posterior of the maps and spectra, with one job for each chain.


rule ingest_library:
    """Read the spectra of the materials with which a posterior's surfaces are compared."""
    input:
        means=bundled_file("band_means.csv"),
        materials=lambda _: list(ask(plan.materials).values()),
    output:
        "results/inputs/library.nc",
    log:
        "results/logs/ingest_library.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        names=list(config["materials"]),
        contents=lambda _: contents(plan.materials().values()),
        code=code_hash("ingest_library"),
    script:
        script_file("ingest_library")


rule fit_full_weather:
    """Fit the cloud model for the posterior, which keeps it even if it is not significant."""
    input:
        unpack(inputs_of("full_weather")),
    output:
        "results/{dataset}/fits/posterior/weather.nc",
    log:
        "results/logs/{dataset}/posterior/weather.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=weather_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("full_weather"),
        code=code_of("full_weather"),
    script:
        script_file("run_stage")


rule reduce_likelihood:
    """Compress the light curve into a likelihood whose cost does not grow with its length."""
    input:
        unpack(inputs_of("likelihood")),
    output:
        "results/{dataset}/fits/posterior/likelihood_{number}.nc",
    log:
        "results/logs/{dataset}/posterior/likelihood_{number}.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("likelihood"),
        code=code_of("likelihood"),
    script:
        script_file("run_stage")


rule sample_chain:
    """Sample one seeded Markov chain from the posterior."""
    input:
        unpack(inputs_of("chain")),
    output:
        "results/{dataset}/fits/posterior/chain_{number}.nc",
    log:
        "results/logs/{dataset}/posterior/chain_{number}.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=chain_minutes,
    params:
        step=call_of("chain"),
        code=code_of("chain"),
    script:
        script_file("run_stage")


rule gather_draws:
    """Continue the chains until they converge, and join them into one file for ArviZ."""
    input:
        unpack(inputs_of("draws")),
    output:
        "results/{dataset}/posterior_draws.nc",
    log:
        "results/logs/{dataset}/posterior/draws.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=gathering_minutes,
    params:
        step=call_of("draws"),
        code=code_of("draws"),
    script:
        script_file("run_stage")


rule summarise_posterior:
    """Compute posterior means, credible intervals and diagnostics, and export the maps as FITS."""
    input:
        unpack(inputs_of("posterior")),
    output:
        fit="results/{dataset}/posterior.nc",
        maps="results/{dataset}/posterior_maps.fits",
    log:
        "results/logs/{dataset}/posterior/summary.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=draws_megabytes,
        runtime=weather_minutes,
    params:
        step=call_of("posterior"),
        code=code_of("posterior", "select_fit"),
    script:
        script_file("select_fit")
