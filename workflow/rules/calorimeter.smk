rule thermograms:
    """Take delay times or heat flows from every calorimeter run."""
    input:
        stamp=stamp("thermograms"),
    output:
        responses=RESULTS / ".state/responses.nc",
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


rule calorimeter_runs:
    """Give the runs their corrected pressures and temperatures."""
    input:
        stamp=stamp("calorimeter_runs"),
        responses=RESULTS / ".state/responses.nc",
    output:
        runs=RESULTS / "points/calorimetry.nc",
    log:
        RESULTS / "logs/calorimeter_runs.log",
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
        script=run_script("calorimeter_runs.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
