"""What a campaign with tables of values calls for."""

from sonotherm.core.quantities import MEASURANDS
from sonotherm.project.registration import Registration, SectionKey
from sonotherm.project.steps import Plan


def add_to_plan(plan: Plan) -> None:
    for quantity in MEASURANDS:
        if plan.given(key := f"tables.{quantity}"):
            settings = [key, "sensors"]
            if quantity == "heat_capacity":
                settings.append("sample.molar_mass")  # the table may be molar
            plan.points(quantity, "tables", ".points:table_points", settings=settings, files=[key], quantity=quantity)


REGISTRATION = Registration(__package__, {"tables": SectionKey(".settings:Tables", "defaults")}, add_to_plan)
