rule archive:
    """One zip file with the raw data, the software and the results."""
    input:
        stamp=archive_stamp,
        results=all_results(),
    output:
        archive=PROJECT.results_in_rules / "archive.zip",
    log:
        PROJECT.results_in_rules / ".state/archive.log",
    message:
        MESSAGE and "archive"
    conda:
        "../../envs/archive.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        script=run_script("archive.py"),
    shell:
        "{params.script} --stamp {input.stamp:q} --outputs {output:q} --log {log:q}"
