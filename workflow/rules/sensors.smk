rule sensors:
    """Fit the certificates of the gauge and the thermometer."""
    input:
        stamp=stamp("sensors"),
    output:
        calibrations=RESULTS / "sensors.nc",
    log:
        RESULTS / "logs/sensors.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/records.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        script=run_script("sensors.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
