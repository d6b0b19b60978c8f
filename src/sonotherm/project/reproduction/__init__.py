"""Comparing, archiving and verifying results."""
