"""The campaign file: reading, validating, and turning its statements into uncertain numbers."""

# Whether the schema reads its keys' descriptions from the source when it is imported. Only the manual needs them.
describes_keys = True
