# The factored kernel of each dataset.


rule factor_kernel:
    """Build the kernel in blocks and keep its leading singular vectors."""
    input:
        unpack(inputs_of("kernel")),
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
        step=call_of("kernel"),
        code=code_of("kernel"),
    script:
        script_file("run_stage")
