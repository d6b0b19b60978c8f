"""One folder for each instrument, with its settings, physics, steps and figures. `registry` lists them."""
