"""Quality flags of a record."""

from enum import IntEnum, IntFlag


class Quality(IntFlag):
    """Why a delay from `time_of_flight` cannot be trusted. Flags add up; 0 is good.

    Attributes
    ----------
    CLIPPED
        An echo reaches the limit of the digitiser.
    WEAK
        An echo is missing or lost in the noise.
    CUT_BY_GATE
        An echo runs over the edge of its gate or of the record.
    AMBIGUOUS_CYCLE
        The delay may be off by a half or a whole cycle.
    AMBIGUOUS_ECHO
        Several pulses could be the echo, or the two echoes do not match.
    UNREADABLE
        The record is missing, or has samples that are not finite.

    Examples
    --------
    >>> from sonotherm import Quality
    >>> [flag.name for flag in Quality(9)]
    ['CLIPPED', 'AMBIGUOUS_CYCLE']
    """

    CLIPPED = 1
    WEAK = 2
    CUT_BY_GATE = 4
    AMBIGUOUS_CYCLE = 8
    AMBIGUOUS_ECHO = 16
    UNREADABLE = 32


class Repair(IntEnum):
    """What moved or settled the cycle, where the highest peak of the correlation was not proof enough."""

    NONE = 0
    ENVELOPE = 1
    PHASE_INTERCEPT = 2
    FURTHER_ECHOES = 3
    CONTINUITY = 4
    PINNED = 5


REMEDIES = {
    Quality.CLIPPED: "An echo reaches the limit of the digitiser: lower the gain, or gate a later pair.",
    Quality.WEAK: "An echo is missing or lost in the noise: check the gates, or average more shots.",
    Quality.CUT_BY_GATE: "An echo runs over the edge of its gate or of the record: widen the gate.",
    Quality.AMBIGUOUS_CYCLE: "The delay may be off by a half or a whole cycle: check the polarity.",
    Quality.AMBIGUOUS_ECHO: "Several pulses could be the echo, or the two do not match: set narrower gates.",
    Quality.UNREADABLE: "The file is missing or holds no waveform: `sonotherm check` gives the cause.",
}
