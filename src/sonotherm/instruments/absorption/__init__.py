"""Absorption and dispersion of sound."""
