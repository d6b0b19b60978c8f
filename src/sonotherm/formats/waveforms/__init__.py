"""Oscilloscope files. Each reader returns a Capture; `recognition` chooses among them."""
