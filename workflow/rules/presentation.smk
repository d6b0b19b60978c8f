# Which figures and tables there are depends on the campaign, and a rule's outputs are fixed:
# hence a rule for each campaign.
for number, campaign in enumerate(CAMPAIGNS.values(), 1):
    for step in [name for name in ("figures", "tables") if name in campaign.steps]:

        rule:
            name:
                f"{step}_{number}"
            input:
                unpack(inputs_of(step)),
            output:
                [captioned(name) for name in campaign.steps[step].outputs],
            log:
                RESULTS / f"logs/{step}.log",
            priority: 0 if step == "figures" else -1
            wildcard_constraints:
                campaign=re.escape(campaign.name),
            group:
                GROUP
            message:
                MESSAGE
            conda:
                env(step)
            resources:
                **requests(mem_mb=1000, minutes=10),
            params:
                campaign=raw_folder,
                script=script(step),
            shell:
                COMMAND


rule report:
    """Bind the findings, tables and figures into one PDF."""
    input:
        unpack(inputs_of("report")),
    output:
        captioned("report.pdf"),
    log:
        RESULTS / "logs/report.log",
    priority: -1  # nothing waits for it
    group:
        GROUP
    message:
        MESSAGE
    conda:
        env("report")
    resources:
        **requests(mem_mb=1000, minutes=5),
    params:
        campaign=raw_folder,
        script=script("report"),
    shell:
        COMMAND
