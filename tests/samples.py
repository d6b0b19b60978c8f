"""Liquids and small campaigns that several test modules use."""

import numpy as np

from projects import evaluate, states, write_campaign, write_csv, write_tables


def coolprop(key, fluid, p, t):
    """At Pa and K, in any shape."""
    from CoolProp.CoolProp import PropsSI  # takes seconds

    p, t = np.broadcast_arrays(p, t)
    return PropsSI(key, "P", p.ravel(), "T", t.ravel(), fluid).reshape(p.shape)


def write_piston_campaign(project, p, t, travel, ambient, piston, **sections):
    """MPa, K and mm, in a bore of 20 mm. `ambient` holds densities by temperature."""
    settings = {"readings": "piston.csv", "ambient_density": "ambient.csv", "bore": "20 mm"} | piston
    folder = write_campaign(project, piston=settings, **sections)
    write_csv(folder / "piston.csv", "p [MPa],T [K],travel [mm]", p, t, travel)
    write_csv(folder / "ambient.csv", "T [K],density [kg/m3]", ambient, ambient.values())
    return folder


TABLES = {"speed_of_sound": {"file": "c.csv", "u": "0.1 %"}, "density": {"file": "rho.csv", "u": "0.05 %"}}
ULTRASOUND = {"records": "records.csv", "gates": [["3 us", "6 us"], ["12 us", "25 us"]]}
CELL = {"path_length": {"value": "25 mm", "u": "0.1 %"}}
P, T = states()


def tabled(tmp_path, p=P, t=T, **sections):
    folder = write_campaign(tmp_path, **{"tables": TABLES} | sections)
    write_tables(folder, p, t)
    return folder


def density_points(folder):
    return evaluate(folder)["points/density"]
