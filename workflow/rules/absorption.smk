rule absorption:
    """Measure absorption and phase velocity."""
    input:
        stamp=stamp("absorption"),
        delays=if_planned("absorption", "points/time_of_flight.nc"),
        calibration=if_planned("absorption", "../*/calibration.nc"),
    output:
        points=RESULTS / "points/absorption.nc",
    log:
        RESULTS / "logs/absorption.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/absorption.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        script=run_script("absorption.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"


rule relaxation:
    """Fit Maxwell's model, and compare with Stokes's absorption."""
    input:
        stamp=stamp("relaxation"),
        points=RESULTS / "points/absorption.nc",
        surfaces=if_planned("relaxation", "fits/density.nc", "fits/viscosity.nc"),
    output:
        fit=RESULTS / "fits/relaxation.nc",
    log:
        RESULTS / "logs/relaxation.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/numerics.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        script=run_script("relaxation.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
