# An unknown spin. The light curve is first made in the orbit's frame, as photometry.nc.


use rule ingest_observation as ingest_photometry with:
    output:
        "results/{dataset}/photometry.nc",
        lengths="results/{dataset}/size.json",
    wildcard_constraints:
        dataset=plan.names("observation", seeks_spin=True),


use rule simulate_light_curve as simulate_photometry with:
    output:
        curve="results/{dataset}/photometry.nc",
        truth="results/{dataset}/hidden_truth.nc",
    wildcard_constraints:
        dataset=plan.names("simulation", seeks_spin=True),


use rule ingest_epic as ingest_epic_photometry with:
    output:
        "results/dscovr/photometry.nc",
    log:
        "results/logs/dscovr/ingest_epic_photometry.log",
    params:
        hide_spin=True,


rule find_spin:
    """Search for the period and the axis, with the map integrated out."""
    input:
        unpack(inputs_of("spin")),
    output:
        "results/{dataset}/spin.nc",
    log:
        "results/logs/{dataset}/find_spin.log",
    conda:
        "../../environment.yml"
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
    """Put the light curve in the planet's frame. Without a spin it fails, once the figure is drawn."""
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
        "../../environment.yml"
    params:
        step=call_of("curve"),
        code=code_of("curve"),
    script:
        script_file("run_stage")


rule align_truth:
    """Score a spin that was hidden, and turn the true maps to the longitudes that it gives."""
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
        "../../environment.yml"
    params:
        step=call_of("truth"),
        code=code_of("truth"),
    script:
        script_file("run_stage")
