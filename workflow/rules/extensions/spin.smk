# Infer an unknown rotation period and spin axis. Until they are found, the light curve has only its
# orbital geometry, and is stored as photometry.nc.


# Read a user's light curve whose spin is unknown.
use rule ingest_observation as ingest_photometry with:
    output:
        "results/{dataset}/photometry.nc",
        lengths="results/{dataset}/size.json",
    wildcard_constraints:
        dataset=plan.names("observation", seeks_spin=True),


# Simulate a light curve whose spin is hidden from the fit.
use rule simulate_light_curve as simulate_photometry with:
    output:
        curve="results/{dataset}/photometry.nc",
        truth="results/{dataset}/hidden_truth.nc",
    wildcard_constraints:
        dataset=plan.names("simulation", seeks_spin=True),


# Read the DSCOVR light curve as if the Earth's spin were unknown.
use rule ingest_epic as ingest_epic_photometry with:
    output:
        "results/dscovr/photometry.nc",
    log:
        "results/logs/dscovr/ingest_epic_photometry.log",
    params:
        hide_spin=True,


rule find_spin:
    """Search for the rotation period and the spin axis, with the map marginalised out."""
    input:
        unpack(inputs_of("spin")),
    output:
        "results/{dataset}/spin.nc",
    log:
        "results/logs/{dataset}/find_spin.log",
    conda:
        "../../../environment.yml"
    resources:
        mem_mb=spin_megabytes,
        runtime=lambda w, attempt: needs.minutes(
            needs.spin_seconds(plan.size(w.dataset), plan.datasets[w.dataset].recipe), attempt
        ),
    params:
        step=call_of("spin"),
        code=code_of("spin"),
    script:
        script_file("run_stage")


rule apply_spin:
    """Add the inferred spin to the geometry. If none was found, fail after drawing the search."""
    input:
        unpack(inputs_of("curve")),
        figure=ancient("results/{dataset}/figures/spin.png"),
    output:
        "results/{dataset}/light_curve.nc",
    log:
        "results/logs/{dataset}/apply_spin.log",
    wildcard_constraints:
        dataset=plan.names(seeks_spin=True),
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        step=call_of("curve"),
        code=code_of("curve"),
    script:
        script_file("run_stage")


rule align_truth:
    """Score the inferred spin of a simulation, and rotate the true maps to its longitudes."""
    input:
        unpack(inputs_of("truth")),
    output:
        "results/{dataset}/truth.nc",
    log:
        "results/logs/{dataset}/align_truth.log",
    wildcard_constraints:
        dataset=plan.names("simulation", seeks_spin=True),
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        step=call_of("truth"),
        code=code_of("truth"),
    script:
        script_file("run_stage")
