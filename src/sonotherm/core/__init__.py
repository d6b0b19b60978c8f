"""What every part shares: units, constants, quantities, errors, findings, files and reference fluids."""
