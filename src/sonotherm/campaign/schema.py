"""All keys of campaign.yaml: the common ones, and the sections of each registration."""

from pkgutil import resolve_name
from typing import Any

from pydantic import Field, create_model

from sonotherm.campaign.common_settings import CommonSettings
from sonotherm.project.plan import SECTIONS
from sonotherm.project.registration import SectionKey


def _field(section: SectionKey) -> Any:
    model = resolve_name(section.model)
    if section.form == "list":
        return list[model], Field(default=[], description=model.__doc__)  # type: ignore[valid-type]
    if section.form == "defaults":
        return model, Field(default_factory=model, description=model.__doc__)
    return model | None, Field(default=None, description=model.__doc__)


Settings = create_model("Settings", __base__=CommonSettings, **{key: _field(entry) for key, entry in SECTIONS.items()})
