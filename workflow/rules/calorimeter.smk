rule thermograms:
    """Take delay times or heat flows from every calorimeter run."""
    input:
        stamp=stamp("thermograms"),
    output:
        responses=RESULTS / "points/calorimetry.nc",
    log:
        RESULTS / "logs/thermograms.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/records.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        script=run_script("thermograms.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
