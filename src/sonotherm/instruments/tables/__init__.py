"""Values that are already evaluated, here or by others."""
