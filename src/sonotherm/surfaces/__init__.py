"""Surfaces in pressure and temperature: their forms, the choice among them, and the screening of points."""
