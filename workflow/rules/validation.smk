rule validate:
    """Check the campaign file and its tables."""
    input:
        stamp=stamp("validate"),
    output:
        mark=RESULTS / ".state/validated",
    log:
        RESULTS / "logs/validate.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    priority: 1
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/fluids.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        script=run_script("validate.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
