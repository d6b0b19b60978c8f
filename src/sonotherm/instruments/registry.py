"""The one list of instruments. Its order is that of the reference page and of the report."""

from importlib import import_module

from sonotherm.project.registration import Registration

FOLDERS = ("sensors", "sound", "piston", "calorimeter", "absorption", "surface_wave", "tables")
INSTRUMENTS: list[Registration] = [
    import_module(f"sonotherm.instruments.{folder}.registration").REGISTRATION for folder in FOLDERS
]
