# The factored kernel of each dataset.


rule factor_kernel:
    """Build the kernel in blocks and keep its leading singular vectors."""
    input:
        "results/{dataset}/light_curve.nc",
    output:
        "results/{dataset}/kernel.nc",
    log:
        "results/logs/{dataset}/factor_kernel.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=problem_megabytes,
        runtime=lambda w, attempt: needs.minutes(
            needs.kernel_seconds(plan.size(w.dataset)), attempt
        ),
    params:
        nside=lambda w: dataset_of(w).size.nside,
        settings=config["kernel"],
        code=code_hash("factor_kernel"),
    script:
        script_file("factor_kernel")
