rule archive:
    """One zip file with the raw data, the software and the results."""
    input:
        stamp=archive_stamp,
        results=rules.reports.input,
    output:
        PROJECT.archive,
    log:
        PROJECT.archive_log,
    message:
        MESSAGE and "archive"
    conda:
        env("archive")
    resources:
        **requests(mem_mb=1000, minutes=30),
    params:
        script=script("archive"),
    shell:
        PYTHON + " {params.script:q} --stamp {input.stamp:q} --log {log:q} --outputs {output:q}"
