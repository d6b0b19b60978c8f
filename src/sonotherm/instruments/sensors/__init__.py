"""The pressure gauge and the thermometer."""
