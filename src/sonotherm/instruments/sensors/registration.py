"""The sensors have no step of their own: they serve every instrument that declares their section."""

from sonotherm.project.registration import Registration, SectionKey

REGISTRATION = Registration(__package__, {"sensors": SectionKey(".settings:Sensors", "defaults")}, lambda plan: None)
