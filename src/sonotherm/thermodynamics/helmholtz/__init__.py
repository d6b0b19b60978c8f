"""One equation of state through all speeds of sound, densities and heat capacities."""
