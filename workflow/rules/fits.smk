rule fit:
    """Fit the surface of one quantity."""
    input:
        unpack(inputs_of("fit_{quantity}")),
    output:
        RESULTS / "fits/{quantity}.nc",
    log:
        RESULTS / "logs/fit_{quantity}.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("fit")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("fit"),
    shell:
        COMMAND


rule relaxation:
    """Fit Maxwell's model, and compare with Stokes's absorption."""
    input:
        unpack(inputs_of("relaxation")),
    output:
        RESULTS / "fits/relaxation.nc",
    log:
        RESULTS / "logs/relaxation.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("relaxation")
    resources:
        **requests(mem_mb=500, minutes=5),
    params:
        campaign=raw_folder,
        script=script("relaxation"),
    shell:
        COMMAND


rule properties:
    """Derive every property on the grid."""
    input:
        unpack(inputs_of("properties")),
    output:
        RESULTS / "properties.nc",
    log:
        RESULTS / "logs/properties.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("properties")
    resources:
        **requests(mem_mb=2000, minutes=15),
    params:
        campaign=raw_folder,
        script=script("properties"),
    shell:
        COMMAND


rule comparison:
    """Compare with reference fluids and literature tables."""
    input:
        unpack(inputs_of("comparison")),
    output:
        RESULTS / "comparison.nc",
    log:
        RESULTS / "logs/comparison.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("comparison")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("comparison"),
    shell:
        COMMAND
