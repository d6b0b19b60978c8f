"""The `ultrasound` section of campaign.yaml."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from sonotherm.campaign.fields import Section, Time, in_si


class Ultrasound(Section):
    """Waveforms, for times of flight and speed of sound."""

    records: str
    """A table of `file`, `p` and `T`; optionally `exclude`, `channel`, `index` and [pins](file-formats.md#pins).
    Or a [pattern of file names](waveform-files.md#conditions-from-file-names)."""
    channel: str = Field(default="", coerce_numbers_to_str=True)
    """The channel of records that name none: a name, or a number from 1. By default the first."""
    sample_rate: Annotated[float, in_si("Hz"), Field(gt=0)] | None = None
    """For files without a time base: `62.5 MHz`. A file that contradicts it is refused."""
    gates: tuple[tuple[Time, Time], tuple[Time, Time]] | None = None
    """Where to look for each echo, on the files' time axis: `[[3 us, 6 us], [12 us, 25 us]]`."""
    polarity: Literal["same", "inverted", "auto"] = "same"
    """The sign of the second echo against the first."""
    continuity: bool = True
    """Lets neighbours on the isotherm settle a record's cycle."""

    @field_validator("gates")
    @classmethod
    def _in_order(cls, gates: Any) -> Any:
        if gates:
            (start1, stop1), (start2, stop2) = gates
            if not (start1 < stop1 < stop2 and start1 < start2 < stop2):
                raise ValueError("the gates are out of order. Write [[start, stop], [start, stop]], earlier first.")
        return gates
