import zipfile

from projects import command, digests, write_small_campaign
from reference_data import REPOSITORY, require
from sonotherm.project.layout import example_names


def test_the_wheel_starts_a_project_and_gives_the_clones_archive(installed_wheel, clean_run, tmp_path):
    command(installed_wheel / "sonotherm", "init", tmp_path / "full")
    for name in example_names():
        assert digests(tmp_path / "full/raw" / name) == digests(REPOSITORY / "raw" / name)
    write_small_campaign(tmp_path / "full")
    options = "--profile", "workflow/profiles/workstation", "--config", "campaigns=c"
    command(installed_wheel / "python", "-m", "snakemake", "archive", *options, cwd=tmp_path / "full")
    ours, theirs = (zipfile.ZipFile(folder / "results/archive.zip") for folder in (tmp_path / "full", clean_run))
    assert ours.read("SHA256SUMS").splitlines() == theirs.read("SHA256SUMS").splitlines()


def test_an_install_from_a_git_url_runs_an_example(install, tmp_path):
    require((REPOSITORY / ".git").exists(), "this is no clone")
    tools = install(f"git+{REPOSITORY.as_uri()}")
    command(tools / "sonotherm", "init", tmp_path)
    command(tools / "python", "-m", "snakemake", "--cores", 1, "results/soybean_oil/report.pdf", cwd=tmp_path)
    assert (tmp_path / "results/soybean_oil/report.pdf").stat().st_size > 10_000
