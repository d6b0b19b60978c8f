rule properties:
    """Derive every property on the grid."""
    input:
        stamp=stamp("properties"),
        surfaces=if_planned("properties", "fits/*.nc"),
    output:
        grid=RESULTS / "properties.nc",
    log:
        RESULTS / "logs/properties.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
    group:
        GROUP
    message:
        MESSAGE
    conda:
        "../../envs/fluids.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(15),
    params:
        script=run_script("properties.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"


rule comparison:
    """Compare with reference fluids and literature tables."""
    input:
        stamp=stamp("comparison"),
        points=if_planned("comparison", "points/*.nc"),
        surfaces=if_planned("comparison", "fits/*.nc"),
        grid=RESULTS / "properties.nc",
    output:
        deviations=RESULTS / "comparison.nc",
    log:
        RESULTS / "logs/comparison.log",
    wildcard_constraints:
        campaign=ANY_CAMPAIGN,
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
        script=run_script("comparison.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --inputs {input:q} --outputs {output:q} --log {log:q}"
