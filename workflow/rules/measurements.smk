rule validate:
    """Check the campaign file and its tables."""
    input:
        unpack(inputs_of("validate")),
    output:
        RESULTS / VALIDATED,
    log:
        RESULTS / "logs/validate.log",
    priority: 1
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("validate")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("validate"),
    shell:
        COMMAND


rule echoes:
    """Time the echoes in one chunk of the records."""
    input:
        unpack(inputs_of("echoes_{chunk}")),
    output:
        RESULTS / ".state/echoes_{chunk}.nc",
    log:
        RESULTS / "logs/echoes_{chunk}.log",
    threads: spare_cores
    message:
        MESSAGE
    conda:
        env("echoes")
    resources:
        **requests(mem_mb=1000, minutes=10),
    params:
        campaign=raw_folder,
        script=script("echoes"),
    shell:
        COMMAND


rule time_of_flight:
    """Gather the chunks, and check the cycles along each isotherm."""
    input:
        unpack(inputs_of("time_of_flight")),
    output:
        RESULTS / "points/time_of_flight.nc",
        RESULTS / "points/echoes.nc",
    log:
        RESULTS / "logs/time_of_flight.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("time_of_flight")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("time_of_flight"),
    shell:
        COMMAND


rule thermograms:
    """Take delay times or heat flows from every calorimeter run."""
    input:
        unpack(inputs_of("thermograms")),
    output:
        RESULTS / "points/calorimetry.nc",
    log:
        RESULTS / "logs/thermograms.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("thermograms")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("thermograms"),
    shell:
        COMMAND


rule calibration:
    """Find a cell's path from runs with water."""
    input:
        unpack(inputs_of("calibration")),
    output:
        RESULTS / "calibration.nc",
    log:
        RESULTS / "logs/calibration.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("calibration")
    resources:
        **requests(mem_mb=500, minutes=2),
    params:
        campaign=raw_folder,
        script=script("calibration"),
    shell:
        COMMAND


rule absorption:
    """Measure absorption and phase velocity."""
    input:
        unpack(inputs_of("absorption")),
    output:
        RESULTS / "points/absorption.nc",
    log:
        RESULTS / "logs/absorption.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("absorption")
    resources:
        **requests(mem_mb=1000, minutes=10),
    params:
        campaign=raw_folder,
        script=script("absorption"),
    shell:
        COMMAND


rule points:
    """Evaluate and screen the points of one quantity."""
    input:
        unpack(inputs_of("points_{quantity}")),
    output:
        RESULTS / "points/{quantity}.nc",
    log:
        RESULTS / "logs/points_{quantity}.log",
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("points")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("points"),
    shell:
        COMMAND
