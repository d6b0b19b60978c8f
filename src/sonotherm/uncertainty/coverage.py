"""From standard to expanded uncertainty."""

from typing import NamedTuple

from sonotherm.core.arrays import Array
from sonotherm.uncertainty.core import Uncertain


class Coverage(NamedTuple):
    """How uncertainties are expanded: by a factor, or by Student's factor for a probability."""

    factor: float = 2.0
    probability: float | None = None

    def expand(self, x: Uncertain) -> Array:
        return x.expanded(self.factor, probability=self.probability)

    @property
    def attributes(self) -> dict[str, float]:
        return {"coverage_probability": self.probability} if self.probability else {"coverage_factor": self.factor}

    def __str__(self) -> str:
        return f"{100 * self.probability:g} % coverage" if self.probability else f"k = {self.factor:g}"
