"""Faults in what the user supplied."""

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class Refusal(ValueError):
    """What the library cannot do, and why. A step that knows the file and the place makes an InputError of it."""

    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy
        super().__init__(cause, remedy)

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}."


class EstimatorUnavailable(Refusal):
    """A method lacks a table or a constant. The other methods may still run."""


class InputError(ValueError):
    """A fault in a file that the user can mend. The workflow shows it as a message, never as a traceback.

    Parameters
    ----------
    file : Path
        The faulty file.
    place : str or None
        The line or key, such as "line 3"; None for the whole file.
    cause : str
        What is wrong, without a full stop.
    remedy : str
        What to do about it, without a full stop.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sonotherm import InputError
    >>> print(InputError(Path("density.csv"), "line 3", "the pressure is blank", "Fill it in"))
    density.csv, line 3: the pressure is blank. Fill it in.
    """

    def __init__(self, file: Path, place: str | None, cause: str, remedy: str) -> None:
        self.file, self.place, self.cause, self.remedy = file, place, cause, remedy
        super().__init__(self.describe(Path.cwd()))

    def describe(self, base: Path) -> str:
        """The message, with the file named relative to `base` where that is shorter."""
        file = min(os.path.relpath(self.file, base), str(self.file.absolute()), key=len)
        place = f", {self.place}" if self.place else ""
        return f"{file}{place}: {self.cause}. {self.remedy}."

    @property
    def faults(self) -> list["InputError"]:
        return [self]


class InputErrors(InputError):
    """Several faults, so that they can be mended in one go."""

    def __init__(self, faults: list[InputError]) -> None:
        self._faults = faults
        first = faults[0]
        super().__init__(first.file, first.place, first.cause, first.remedy)

    def describe(self, base: Path) -> str:
        return "\n".join(fault.describe(base) for fault in self._faults)

    @property
    def faults(self) -> list[InputError]:
        return self._faults


class Faults(list[InputError]):
    """Collects faults while reading goes on."""

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            known = {str(fault) for fault in self}
            self.extend(fault for fault in error.faults if str(fault) not in known)

    def raise_any(self) -> None:
        if self:
            raise InputErrors(self)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy that names the valid choice nearest to `word`."""
    valid = list(choices)
    by_lower = {choice.lower(): choice for choice in reversed(valid)}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.0)
    if not nearest:
        return "Remove it"
    return f"Did you mean '{by_lower[nearest[0]]}'? Valid here: {', '.join(valid)}"


class UndeclaredInput(LookupError):
    """A job reached for something that is not in its stamp. Its result would not follow a change of it."""

    def __init__(self, what: str) -> None:
        super().__init__(f"the step reads {what}, which its registration does not declare")
