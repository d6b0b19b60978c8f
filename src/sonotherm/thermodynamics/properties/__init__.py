"""The table of derived properties, and their formulas."""
