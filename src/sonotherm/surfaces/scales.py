"""What a form describes: the quantity itself, its cube, or its logarithm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array


class Scale(NamedTuple):
    pattern: str  # of a symbol
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    # Turns a residual on this scale into the one to minimise: absolute, but relative for a logarithm.
    row_factor: Callable[[Array], Array]


SCALES = {
    "linear": Scale("{}", np.asarray, np.asarray, np.ones_like),
    # The cube of a liquid's speed of sound is nearly linear in pressure, so few terms follow its slopes well.
    "cube": Scale("{}³", lambda y: y**3, np.cbrt, lambda y: 1 / (3 * y**2)),
    "log": Scale("ln {}", np.log, np.exp, np.ones_like),
}
POLYNOMIALS = {"polynomial": "linear", "cube_polynomial": "cube", "log_polynomial": "log"}
