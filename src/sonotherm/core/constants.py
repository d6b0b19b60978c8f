"""Constants that are exact by definition (SI, 2019)."""

import math

AVOGADRO = 6.02214076e23  # 1/mol
BOLTZMANN = 1.380649e-23  # J/K
ATMOSPHERE = 101325.0  # Pa
ZERO_CELSIUS = 273.15  # K
MEGAPASCAL = 1e6  # Pa
PLANCK = 6.62607015e-34  # J s
GAS_CONSTANT = AVOGADRO * BOLTZMANN  # J/(mol K)
DECIBEL = math.log(10) / 20  # in nepers
