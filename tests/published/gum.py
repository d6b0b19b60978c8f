"""Worked examples of the GUM (JCGM 100, annex H) and of its first supplement (JCGM 101, clause 9).

"quoted" are figures as printed. "recomputed" were calculated from the same inputs to more digits, without Sonotherm.
A pair is a value and its standard uncertainty, or the ends of an interval.
"""


def normal(x, u, dof=None):
    return {"dist": "normal", "x": x, "u": u, "dof": dof}


def bounded(x, half_width, dof=None, dist="rectangular"):
    return {"dist": dist, "x": x, "half_width": half_width, "dof": dof}


END_GAUGE = {  # lengths in nm
    "inputs": {
        "ls": normal(50000623, 25, dof=18),
        "d0": normal(215, 5.8, dof=24),
        "d1": normal(0, 3.9, dof=5),
        "d2": normal(0, 6.7, dof=8),
        "alpha_s": bounded(11.5e-6, 2e-6),
        "d_alpha": bounded(0, 1e-6, dof=50),
        "d_theta": bounded(0, 0.05, dof=2),
        "theta_bar": normal(-0.1, 0.2),
        "Delta": bounded(0, 0.5, dist="arcsine"),
    },
    "quoted": {"l": 50000838, "u": 32, "dof": 16},
    "recomputed": {"l": 50000838.0, "u": 31.663879, "dof": 16.751856},
}
RESISTANCE_AND_REACTANCE = {  # results in ohm
    "inputs": {
        "V_volt": [5.007, 4.994, 5.005, 4.990, 4.999],
        "I_mA": [19.663, 19.639, 19.640, 19.685, 19.678],
        "phi_rad": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
    },
    "quoted": {"R": (127.732, 0.071), "X": (219.847, 0.295), "Z": (254.260, 0.236)}
    | {"r_RX": -0.59, "r_RZ": -0.49, "r_XZ": 0.99},
    "recomputed": {"R": (127.73217, 0.0710714), "X": (219.846512, 0.2955817), "Z": (254.259702, 0.2363361)}
    | {"r_RX": -0.58843, "r_RZ": -0.485259, "r_XZ": 0.992512},
}
THERMOMETER = {  # degC
    "inputs": {
        "t": [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511],
        "b": [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160],
    },
    "recomputed": {
        "y1": (-0.17120379, 0.0028776),
        "y2": (0.0021827, 0.00066794),
        "b_at_30": (-0.14937681, 0.0041386),
        "r": -0.93043,
        "dof": 9,
    },
}
MASS_CALIBRATION = {  # masses in mg, densities in kg/m3
    "inputs": {
        "m_R": normal(100000.0, 0.05),
        "dm_R": normal(1.234, 0.02),
        "rho_a": bounded(1.2, 0.1),
        "rho_W": bounded(8000, 1000),
        "rho_R": bounded(8000, 50),
    },
    "quoted": {"dm": 1.234, "u_first_order": 0.0539, "u_monte_carlo": 0.0754, "shortest_interval_95": (1.0834, 1.3825)},
}
EXAMPLES = {
    "H1": END_GAUGE,
    "H2": RESISTANCE_AND_REACTANCE,
    "H3": THERMOMETER,
    # Sums of four inputs: normal, rectangular, and rectangular with one ten times as wide.
    "JCGM101_9.2.2": {"recomputed": {"u": 1.9993, "interval_95": (-3.918, 3.92)}},
    "JCGM101_9.2.3": {"recomputed": {"u": 2.0001, "interval_95": (-3.88, 3.881)}},
    "JCGM101_9.2.4": {"recomputed": {"u": 10.149, "interval_95": (-17.017, 17.015)}},
    "JCGM101_9.3": MASS_CALIBRATION,
    "JCGM101_9.4": {"inputs": {"x1": normal(0, 0.005), "x2": normal(0, 0.005)}},  # comparison loss
}
