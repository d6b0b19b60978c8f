from projects import evaluate
from samples import tabled


def test_results_that_are_no_longer_called_for_are_removed(tmp_path):
    folder = evaluate(tabled(tmp_path)).folder
    (folder / "points" / "mine.txt").write_text("kept")
    evaluate(tabled(tmp_path, tables={"density": "rho.csv"}))
    assert sorted(path.name for path in (folder / "points").iterdir()) == ["density.nc", "mine.txt"]
