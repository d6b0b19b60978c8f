"""The piston cell: from travel to density."""
