import bursts
from projects import evaluate, write_campaign, write_csv, write_records
from samples import ULTRASOUND


def test_a_campaign_without_measurements_gets_a_report(tmp_path):
    assert "has no measurements" in evaluate(write_campaign(tmp_path), present=True).pages[0]


def test_users_text_stays_text(tmp_path):
    name = r"Olej <b>50% & $x_1^{\a}$ żółty"
    folder = write_campaign(tmp_path, sample={"name": name}, ultrasound=ULTRASOUND)
    write_records(folder, [1], [300], bursts.records(15e-6, noise=1e-3))
    (folder / "w/0.csv").rename(folder / "=$a_b$.csv")
    write_csv(folder / "records.csv", "file,p [MPa],T [K]", ["=$a_b$.csv"], [1], [300])
    result = evaluate(folder, present=True)
    assert name in result.pages[0]
    assert "\n'=$a_b$.csv," in (result.folder / "tables/time_of_flight.csv").read_text()
    latex = (result.folder / "tables/time_of_flight.tex").read_text()
    assert r"50\% \& \$x\_1\textasciicircum{}\{\textbackslash{}a\}\$" in latex
    assert r"=\$a\_b\$.csv" in latex
