# Simulated, not measured, from CoolProp's properties. The uncertainties are assumed.
# Made by examples/simulate_dodecane_viscosity.py.
simulated: true
sample: {name: n-Dodecane}
sensors:
  pressure: {u: 0.1 %}
  temperature: {u: 0.02 K}
surface_wave:
  readings: losses.csv
  frequency: 2 MHz
  empty_loss: {value: 12.0000 dB, u: 0.001 dB}
  loss: {u: 0.2 %, u_random: 0.002 dB}
  reference:  # water at 20 degC
    loss: {value: 13.2988 dB, u: 0.001 dB}
    viscosity: {value: 1.0016 mPa s, u: 0.2 %}
    density: {value: 998.21 kg/m3, u: 0.01 %}
tables:
  density: {file: density.csv, u: 0.05 %}
