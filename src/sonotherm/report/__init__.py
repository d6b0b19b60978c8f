"""Figures, tables and the report. An instrument brings its own, through its registration."""
