"""What an instrument gives: the points of one quantity."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, first_few
from sonotherm.uncertainty.core import Source, Uncertain, concatenate

WAVEFORM_NOISE = Source("waveform noise", evaluation="A")


@dataclass(frozen=True)
class Points:
    pressure: Uncertain
    temperature: Uncertain
    values: Uncertain  # NaN where nothing could be measured
    origin: list[str]  # the file, or the file and line, of each point
    excluded: Array
    quality: Array  # the flags of the record; 0 is good
    findings: list[Finding] = field(default_factory=list)

    def named(self, which: Array) -> str:
        return first_few([self.origin[i] for i in np.flatnonzero(which)])


def join(parts: Sequence[Points]) -> Points:
    return Points(
        concatenate([part.pressure for part in parts]),
        concatenate([part.temperature for part in parts]),
        concatenate([part.values for part in parts]),
        [origin for part in parts for origin in part.origin],
        np.concatenate([part.excluded for part in parts]),
        np.concatenate([part.quality for part in parts]),
        [finding for part in parts for finding in part.findings],
    )
