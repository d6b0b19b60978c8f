"""The region of pressure and temperature that a set of points covers."""

from dataclasses import dataclass

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import pressure_tolerance, temperature_tolerance


@dataclass(frozen=True)
class Region:
    """The convex hull of the points, widened by the jitter that an isotherm or isobar may have."""

    pressure: Array  # of the hull's corners, anticlockwise
    temperature: Array
    limits: tuple[float, ...]  # of the points: lowest and highest pressure, then temperature

    @classmethod
    def around(cls, pressure: Array, temperature: Array) -> "Region":
        points = np.column_stack([pressure, temperature])
        margin = np.array([pressure_tolerance(pressure), temperature_tolerance(temperature)])
        box = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * margin
        p, t = _hull((_hull(points)[:, None] + box).reshape(-1, 2)).T
        return cls(p, t, tuple(float(end(x)) for x in (pressure, temperature) for end in (np.min, np.max)))

    def border(self) -> tuple[Array, Array]:
        """States along the edges."""
        steps = np.linspace(0, 1, 7)[:-1, None]
        p, t = ((x + steps * (np.roll(x, -1) - x)).ravel() for x in (self.pressure, self.temperature))
        return p.clip(0), t

    def contains(self, pressure: Array, temperature: Array) -> Array:
        inside = np.ones(np.broadcast_shapes(np.shape(pressure), np.shape(temperature)), dtype=bool)
        corners = list(zip(self.pressure, self.temperature, strict=True))
        for (p0, t0), (p1, t1) in zip(corners, corners[1:] + corners[:1], strict=True):
            inside &= (p1 - p0) * (temperature - t0) >= (t1 - t0) * (pressure - p0)
        return inside


def _hull(points: Array) -> Array:
    """Andrew's monotone chain. Unlike Qhull it accepts points on a line, as a single isotherm is."""
    ordered = np.unique(points, axis=0).tolist()

    def chain(sequence: list[list[float]]) -> list[list[float]]:
        kept: list[list[float]] = []
        for x, y in sequence:
            while len(kept) > 1:
                (x0, y0), (x1, y1) = kept[-2:]
                if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                    break
                kept.pop()
            kept.append([x, y])
        return kept[:-1]

    return np.array(chain(ordered) + chain(ordered[::-1]) or ordered)
