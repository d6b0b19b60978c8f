import numpy as np
import pytest

from projects import evaluate, model_density, states, write_campaign, write_csv


@pytest.mark.parametrize(
    ("stated", "is_warned"),
    [
        ({"u": "0.01 %", "u_random": "0.002 %"}, True),
        ({"u": "0.01 %", "u_random": "0.04 %"}, False),
        ({"u": "0.5 %", "u_random": "0.002 %"}, False),  # negligible beside U
        ({"u": "0.01 %"}, False),  # only the thermometer states a scatter
    ],
)
def test_scatter_is_warned_of_only_where_it_contradicts_a_statement_and_matters(tmp_path, stated, is_warned):
    sensors, (p, t) = {"temperature": {"u_random": "0.01 K"}}, states()
    folder = write_campaign(tmp_path, sensors=sensors, tables={"density": {"file": "rho.csv", **stated}})
    density = model_density(p, t) * (1 + np.random.default_rng(0).normal(0, 5e-4, len(p)))
    write_csv(folder / "rho.csv", "p [MPa],T [K],density [kg/m3]", p, t, density)
    assert ("u_random of tables.density" in evaluate(folder).said("warning")) == is_warned
