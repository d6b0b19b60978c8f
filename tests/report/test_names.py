"""Awkward names through Snakemake, the report, LaTeX and CSV."""

import csv
import shutil
import subprocess

import pytest
from pypdf import PdfReader

import bursts
from projects import command, evaluate, write_campaign, write_csv, write_records
from sonotherm.core.errors import InputError
from sonotherm.project.config import read_config
from sonotherm.report.columns import Column, Sheet, text
from sonotherm.report.latex import escape, latex_tables
from sonotherm.report.typesetting import Pages

NAME = """=a 'b' "c" $HOME {d} 5%_ Zażółć gęślą Масло 菜籽油"""


def test_names_pass_through_the_workflow(tmp_path):
    project, file = tmp_path / NAME, f"{NAME}.csv"
    ultrasound = {"records": "records.csv"}
    folder = write_campaign(project, NAME.replace("{d}", "d"), sample={"name": NAME}, ultrasound=ultrasound)
    write_records(folder, [1], [300], bursts.records(15e-6, noise=1e-3))
    (folder / "w/0.csv").rename(folder / file)
    write_csv(folder / "records.csv", "file,p [MPa],T [K]", ['"' + file.replace('"', '""') + '"'], [1], [300])
    # All rules share one command line, so one job shows its quoting.
    command("sonotherm", "run", project, f"results/{folder.name}/.state/validated")
    result = evaluate(folder, present=True)
    assert NAME in result.pages[0]
    assert PdfReader(result.folder / "figures/waveform.pdf").metadata.title.startswith(NAME)
    with (result.folder / "tables/time_of_flight.csv").open(encoding="utf-8", newline="") as stream:
        assert f"'{file}" in list(csv.reader(stream))[1]
    assert escape(file) in (result.folder / "tables/time_of_flight.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "config"), [("run {2}", {}), ("c", {"results": "out{x}"})])
def test_braces_in_the_paths_of_results_are_refused(tmp_path, name, config):
    write_campaign(tmp_path, name)
    with pytest.raises(InputError, match="braces"):
        read_config(config, tmp_path)


def test_the_report_has_a_font_or_a_stand_in_for_every_letter(tmp_path):
    for name in ("first.pdf", "second.pdf"):
        pages = Pages(NAME * 4)
        pages.table(Sheet("기름", [text("name", ["なたね", "\u0e01"])]))
        pages.write(tmp_path / name)
    assert (tmp_path / "first.pdf").read_bytes() == (tmp_path / "second.pdf").read_bytes()
    shown = PdfReader(tmp_path / "first.pdf").pages[0].extract_text()
    assert all(part in shown for part in ("菜籽油", "기름", "なたね", "[U+0E01]", "PDF viewer", "Unicode numbers"))


def test_wide_latex_tables_wrap_or_split():
    assert "{longtable}{p{" in latex_tables(Sheet("", [text("name", ["long " * 30])]), "Oil")
    columns = [Column(name, ["0." + "1" * 18]) for name in "pabcdef"]
    assert latex_tables(Sheet("", columns, 1), "Oil").count(r"\begin{longtable}") == 3


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")
def test_latex_compiles_with_longtable_alone(tmp_path):
    letters = "".join(map(chr, [*range(1, 0x180), *range(0x391, 0x460), *range(0x2010, 0x2090)]))
    cells = [NAME, "[1]", "*", *(letters[i : i + 8] for i in range(0, len(letters), 8))]
    (tmp_path / "table.tex").write_text(latex_tables(Sheet("Names.", [text("name", cells)]), NAME), encoding="utf-8")
    body = r"\listoftables\input{table}\input{table}"
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{longtable}}\begin{{document}}{body}\end{{document}}"
    )
    for _ in range(2):  # the second pass reads the list of tables
        words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    assert "No font for U+83DC" in done.stdout
