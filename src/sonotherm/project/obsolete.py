"""Removing results that a campaign no longer calls for. Left in place, they would pass for current."""

from pathlib import Path

from sonotherm.core.files import write_text


def remove_obsolete(results: Path, planned: list[str]) -> None:
    """Only what an earlier plan listed goes, never a file of the user's."""
    record = results / ".state" / "outputs.txt"
    earlier = record.read_text(encoding="utf-8").splitlines() if record.exists() else []
    for name in set(earlier).difference(planned):
        if (results / name).resolve().is_relative_to(results.resolve()):
            (results / name).unlink(missing_ok=True)
    write_text(record, "".join(f"{name}\n" for name in planned))
