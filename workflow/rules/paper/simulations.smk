# Simulate light curves. Each is stored with the true maps and spectra that it was made from.


rule simulate_light_curve:
    """Simulate the light curve of a planet, such as the paper's cloudless Earth."""
    input:
        unpack(lambda w: ask(plan.simulation_inputs, w.dataset)),
        means=bundled_file("band_means.csv"),
    output:
        curve="results/{dataset}/light_curve.nc",
        truth="results/{dataset}/truth.nc",
    log:
        "results/logs/{dataset}/simulate_light_curve.log",
    wildcard_constraints:
        dataset=plan.names("simulation", seeks_spin=False),
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=simulation_megabytes,
        runtime=simulation_minutes,
    params:
        recipe=lambda w: dataset_of(w).recipe,
        cover=lambda w: plan.land_cover(w.dataset),
        from_files=lambda w: list(plan.spectrum_files(w.dataset)),
        nside=lambda w: dataset_of(w).size.nside,
        contents=lambda w: contents(plan.simulation_inputs(w.dataset).values()),
        code=code_hash("simulate_light_curve"),
    script:
        script_file("simulate_light_curve")


rule simulate_epic:
    """Simulate a cloudy Earth seen from DSCOVR, for runs that lack the real light curve."""
    input:
        cover="results/inputs/modis-2019.nc",
        means=bundled_file("band_means.csv"),
        orbit=bundled_file("dscovr_orbit.json"),
    output:
        curve="results/{dataset}/light_curve.nc",
        truth="results/{dataset}/truth.nc",
    log:
        "results/logs/{dataset}/simulate_epic.log",
    wildcard_constraints:
        dataset=plan.names("epic_simulation"),
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=simulation_megabytes,
        runtime=simulation_minutes,
    params:
        recipe=lambda w: dataset_of(w).recipe,
        nside=config["nside"],
        code=code_hash("simulate_epic"),
    script:
        script_file("simulate_epic")
