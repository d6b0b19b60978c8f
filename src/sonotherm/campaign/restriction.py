"""A job's view of the settings: those that its stamp holds, and an error for any other."""

from collections.abc import Collection
from typing import Any

from sonotherm.core.errors import UndeclaredInput


def is_within(key: str, declared: Collection[str]) -> bool:
    """Whether a dotted key is one of these, or lies in a section or list that is."""
    return any(f"{key}.".startswith((f"{section}.", f"{section}[")) for section in declared)


class DeclaredSettings:
    """Stands in for a section of which only some keys are declared."""

    def __init__(self, section: Any, declared: Collection[str], prefix: str = "") -> None:
        self._section, self._declared, self._prefix = section, declared, prefix

    def __getattr__(self, name: str) -> Any:
        key, value = self._prefix + name, getattr(self._section, name)
        if is_within(key, self._declared):
            return value
        if not any(declared.startswith(f"{key}.") for declared in self._declared):
            raise UndeclaredInput(f"the setting '{key}'")
        return None if value is None else DeclaredSettings(value, self._declared, f"{key}.")
