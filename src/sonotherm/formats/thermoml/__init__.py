"""ThermoML, the IUPAC format for published data."""
