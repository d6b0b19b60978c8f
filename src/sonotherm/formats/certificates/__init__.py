"""Calibration certificates of sensors."""
