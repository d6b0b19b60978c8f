"""Arrays of estimates that remember where their uncertainty comes from."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]


@dataclass(frozen=True)
class Source:
    """A cause of uncertainty, independent of all others. Sources with one name are one source."""

    name: str
    dof: float = math.inf
    distribution: Distribution = "normal"
    evaluation: Literal["A", "B"] = "B"


Groups = Mapping[Source, Array]  # the number of each element's group


@dataclass(frozen=True, eq=False)
class Uncertain:
    """Estimates with their signed response to one standard deviation of each source.

    `shared` holds errors common to the elements, as an array (column, *shape) for each source. Columns are
    independent; a group of correlated inputs is one source with several. `pointwise` holds errors that are
    drawn anew for each element, as an array of the value's shape. No N × N matrix is ever needed.
    """

    value: Array
    shared: Mapping[Source, Array] = field(default_factory=dict)
    pointwise: Mapping[Source, Array] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.value)

    @property
    def sources(self) -> list[Source]:
        return [*self.shared, *self.pointwise]

    @cached_property
    def variances(self) -> dict[Source, Array]:
        shared = {s: np.einsum("k...,k...->...", columns, columns) for s, columns in self.shared.items()}
        return shared | {s: np.square(response) for s, response in self.pointwise.items()}

    @cached_property
    def u(self) -> Array:
        """The combined standard uncertainty; NaN where the value is."""
        return np.sqrt(sum(self.variances.values(), np.where(np.isnan(self.value), np.nan, 0.0)))

    @property
    def u_random(self) -> Array:
        """The part of `u` that is independent from element to element."""
        return np.sqrt(sum((self.variances[s] for s in self.pointwise), np.zeros(self.shape)))

    @property
    def budget(self) -> dict[str, Array]:
        """The contribution of each source to `u`. They add in quadrature."""
        return {source.name: np.sqrt(variance) for source, variance in self.variances.items()}

    @property
    def dof(self) -> Array:
        """Effective degrees of freedom (JCGM 100, G.4.1). A correlated group counts as one term."""
        total = np.where(self.u == 0, 1.0, np.square(self.u))
        terms = (np.square(v / total) / s.dof for s, v in self.variances.items() if math.isfinite(s.dof))
        with np.errstate(divide="ignore", over="ignore"):
            return 1.0 / sum(terms, 0.0 * total)

    def expanded(self, k: float = 2.0, *, probability: float | None = None) -> Array:
        """k·u, or with `probability` Student's factor for the effective degrees of freedom times u."""
        if probability is None:
            return k * self.u
        from scipy.special import stdtrit

        return stdtrit(np.minimum(self.dof, 1e9), (1 + probability) / 2) * self.u

    def __getitem__(self, index: Any) -> "Uncertain":
        """Selected elements. Their pointwise errors become one column for each element of the whole."""
        chosen = np.arange(np.size(self.value)).reshape(self.shape)[index]
        shared = {s: columns.reshape(len(columns), -1)[:, chosen] for s, columns in self.shared.items()}
        for source, response in self.pointwise.items():
            own = np.equal.outer(np.arange(response.size), chosen)
            shared[source] = np.where(own, response.ravel()[chosen], 0.0)
        return Uncertain(np.asarray(self.value[index]), shared)

    def __repr__(self) -> str:
        return f"Uncertain(value={self.value}, u={self.u}, sources={[s.name for s in self.sources]})"

    def subset(self, keep: Array) -> "Uncertain":
        """Some points of a vector, as points of their own: they can no longer be matched with the whole."""
        shared = {s: columns[:, keep] for s, columns in self.shared.items()}
        return Uncertain(self.value[keep], shared, {s: response[keep] for s, response in self.pointwise.items()})

    def row(self, number: int) -> "Uncertain":
        """One row of a result that has shared sources only, without those that do not act on it."""
        acting = {
            s: columns[:, number] for s, columns in self.shared.items() if np.nan_to_num(columns[:, number]).any()
        }
        return Uncertain(self.value[number], acting)

    def reshaped(self, shape: tuple[int, ...]) -> "Uncertain":
        shared = {s: columns.reshape(len(columns), *shape) for s, columns in self.shared.items()}
        return Uncertain(self.value.reshape(shape), shared, {s: r.reshape(shape) for s, r in self.pointwise.items()})

    def without_correlations(self) -> "Uncertain":
        """The budget alone, which is much smaller. For final results: do not calculate further with it."""
        return Uncertain(self.value, {source: np.sqrt(variance)[None] for source, variance in self.variances.items()})

    def masked(self, keep: Array) -> "Uncertain":
        """NaN wherever `keep` is false."""
        if np.shape(keep) == self.shape and np.all(keep):
            return self
        return Uncertain(
            np.where(keep, self.value, np.nan),
            {s: np.where(keep, columns, np.nan) for s, columns in self.shared.items()},
            {s: np.where(keep, response, np.nan) for s, response in self.pointwise.items()},
        )

    def transform(self, matrix: Array, *, label: str | None = None, groups: Groups | None = None) -> "Uncertain":
        """`matrix @ self` for a vector. Elements whose column of `matrix` is zero may be NaN.

        Pointwise errors become shared by the results. With `label` they are condensed to as many columns
        as there are results and renamed, since they can then no longer be matched with the points'.
        A pointwise source in `groups` is drawn once for each group, not for each element.
        """
        used = np.any(matrix != 0, axis=0)
        shared = {s: np.where(used, columns, 0.0) @ matrix.T for s, columns in self.shared.items()}
        for source, response in self.pointwise.items():
            columns = (matrix * np.where(used, response, 0.0)).T
            if groups and source in groups:
                columns = group_sums(columns, groups[source])
            if label is None:
                shared[source] = columns
            elif columns.any():
                shared[replace(source, name=f"{source.name} ({label})")] = condensed(columns)
        return Uncertain(matrix @ np.where(used, self.value, 0.0), shared)


def as_uncertain(value: "Uncertain | ArrayLike") -> Uncertain:
    """Plain numbers are exact."""
    return value if isinstance(value, Uncertain) else Uncertain(np.asarray(value, dtype=float))


def group_sums(values: Array, group: Array) -> Array:
    sums = np.zeros((group.max() + 1, *values.shape[1:]))
    np.add.at(sums, group, values)
    return sums


def condensed(columns: Array) -> Array:
    """At most as many columns as elements, with the same covariance."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def column_counts(inputs: Iterable[Uncertain]) -> dict[Source, int]:
    """The number of columns of each shared source, having checked that equal names mean equal sources."""
    seen: dict[str, tuple[Source, int | None]] = {}
    for x in inputs:
        for source in x.sources:
            layout = source, len(x.shared[source]) if source in x.shared else None
            if seen.setdefault(source.name, layout) != layout:
                raise ValueError(f"Two different sources are named '{source.name}'. Rename one of them.")
    return {source: count for source, count in seen.values() if count is not None}


def concatenate(parts: Sequence[Uncertain]) -> Uncertain:
    """Vectors joined end to end."""
    shared = {
        source: np.hstack([x.shared.get(source, np.zeros((count, *x.shape))) for x in parts])
        for source, count in column_counts(parts).items()
    }
    pointwise = {
        source: np.concatenate([x.pointwise.get(source, np.zeros(x.shape)) for x in parts])
        for source in dict.fromkeys(source for x in parts for source in x.pointwise)
    }
    return Uncertain(np.concatenate([x.value for x in parts]), shared, pointwise)


def covariance(a: Uncertain, b: Uncertain) -> Array:
    """The covariance of each element of `a` with the same element of `b`."""
    total = np.zeros(np.broadcast_shapes(a.shape, b.shape))
    for source in column_counts([a, b]):
        if source in a.shared and source in b.shared:
            total = total + np.einsum("k...,k...->...", a.shared[source], b.shared[source])
    for source, response in a.pointwise.items():
        total = total + response * b.pointwise.get(source, 0.0)
    return total


def correlation(a: Uncertain, b: Uncertain) -> Array:
    return covariance(a, b) / (a.u * b.u)


def covariance_matrix(vector: Uncertain) -> Array:
    """The full matrix of a short vector, such as the coefficients of a fit."""
    return sum((columns.T @ columns for columns in vector.shared.values()), np.diag(vector.u_random**2))
