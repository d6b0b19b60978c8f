"""The surface-wave viscometer: from the damping of a Love or Bleustein-Gulyaev wave to viscosity."""
