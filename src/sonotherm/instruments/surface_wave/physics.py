"""A shear wave along a waveguide is damped in proportion to the real part of the liquid's shear impedance.

For a Newtonian liquid that is √(ωρη/2). The waveguide's own constant cancels against a reference liquid.
"""

import numpy as np

from sonotherm.core.arrays import Array


def viscosity_from_loss(
    added_loss: Array, density: Array, reference_added_loss: Array, reference_density: Array, reference_viscosity: Array
) -> Array:
    """η = η_r·(ρ_r/ρ)·(Δa/Δa_r)², with each loss Δa counted from that of the empty waveguide."""
    return reference_viscosity * reference_density / density * (added_loss / reference_added_loss) ** 2


def relaxation_error(viscosity: Array, frequency: float, shear_modulus: float) -> Array:
    """ωτ with τ = η/G: to first order, the share by which a Maxwell liquid's viscosity comes out too high."""
    return 2 * np.pi * frequency * viscosity / shear_modulus
