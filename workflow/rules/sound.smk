rule echoes:
    """Time the echoes in one chunk of the records."""
    input:
        stamp=stamp("echoes_{chunk}"),
    output:
        delays=RESULTS / ".state/echoes_{chunk}.nc",
    log:
        RESULTS / "logs/echoes_{chunk}.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
        chunk=r"\d+",
    threads: timing_threads
    message:
        MESSAGE
    conda:
        "../../envs/records.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        script=run_script("echoes.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"


rule time_of_flight:
    """Gather the chunks, and check the cycles along each isotherm."""
    input:
        stamp=stamp("time_of_flight"),
        chunks=if_planned("time_of_flight", ".state/echoes_*.nc"),
    output:
        delays=RESULTS / "points/time_of_flight.nc",
        outlines=RESULTS / "points/echoes.nc",
    log:
        RESULTS / "logs/time_of_flight.log",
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
        script=run_script("time_of_flight.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"


rule phase_shift:
    """Extrapolate the delays at several carriers to infinite frequency."""
    input:
        stamp=stamp("phase_shift"),
        delays=RESULTS / "points/time_of_flight.nc",
        calibration=if_planned("phase_shift", "*calibration.nc"),
    output:
        intercepts=RESULTS / "fits/phase_shift.nc",
    log:
        RESULTS / "logs/phase_shift.log",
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
        runtime=growing(2),
    params:
        script=run_script("phase_shift.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"


rule calibration:
    """Find a cell's path from runs with a liquid of known speed."""
    input:
        stamp=stamp("calibration"),
        delays=RESULTS / "points/time_of_flight.nc",
    output:
        cell=RESULTS / "calibration.nc",
    log:
        RESULTS / "logs/calibration.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/fluids.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        script=run_script("calibration.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
