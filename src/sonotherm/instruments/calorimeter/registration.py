"""What a campaign with a calorimeter calls for."""

from sonotherm.project.registration import Registration, SectionKey
from sonotherm.project.steps import Plan

RESPONSES = "points/calorimetry.nc"
# Without the reference and the uncertainties, so that changing them reads no thermogram again.
KEYS_OF_THE_RUNS = ("method", "runs", "temperatures", "evaluation", "empty_subtracted")


def add_to_plan(plan: Plan) -> None:
    if not plan.given("calorimetry"):
        return
    plan.check(".checks:check_thermograms")
    plan.step(
        "thermograms",
        outputs=[RESPONSES],
        settings=[f"calorimetry.{key}" for key in KEYS_OF_THE_RUNS],
        lists=["calorimetry.runs"],
    )
    plan.points(
        "heat_capacity",
        "calorimetry",
        ".points:calorimetry_points",
        inputs=[RESPONSES, "fits/density.nc"],
        settings=["calorimetry", "sensors"],
        files=["calorimetry.reference.file"],
    )
    plan.figure("thermograms", "records", ".figures:thermogram_figure")
    plan.figure("delay_curves", "records", ".figures:response_figure")
    plan.figure("heat_capacity_isobars", "points", ".figures:isobar_figure")
    plan.figure("heat_capacity_isotherms", "points", ".figures:swept_isotherm_figure")


REGISTRATION = Registration(__package__, {"calorimetry": SectionKey(".settings:Calorimetry")}, add_to_plan)
