from snakemake.utils import min_version

min_version("9.27")


report: "report/workflow.rst"


include: "rules/common.smk"
include: "rules/measurements.smk"
include: "rules/fits.smk"
include: "rules/presentation.smk"


rule data:
    """The NetCDF files."""
    input:
        [path for campaign in CAMPAIGNS.values() for path in campaign.data],


rule reports:
    """The NetCDF files, figures, tables and reports."""
    input:
        [path for campaign in CAMPAIGNS.values() for path in campaign.everything],


include: "rules/archive.smk"
include: "rules/summary.smk"
