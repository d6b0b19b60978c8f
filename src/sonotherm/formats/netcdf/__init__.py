"""Results as CF NetCDF files."""
