"""Calorimeters: from thermograms to heat capacity."""
