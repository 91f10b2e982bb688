# results/ holds what release a3ab03f wrote for this study, by `run` and then `optimize --cfd`.
name: stored
fins: {thickness: 1 mm, height: 6 mm, length: 6 mm, gap: 2 mm, rows: 2, row_gap: 1 mm}
base: {thickness: 1 mm, temperature: 350 K}
solid: {conductivity: 200, density: 2700, price: 4}
flow:
  fluid: {density: 1.2, viscosity: 1.8e-5, conductivity: 0.026, specific_heat: 1005}
  temperature: 300 K
  velocity: 2 m/s
solver: {turbulence: laminar, sides: symmetry}
mesh: {refinement: 0.3}
sweep:
  fins.offset: [0, 0.5]
  flow.velocity: [1, 1.5, 2]
baseline: {fins.offset: 0}
optimize:
  minimize: thermal_resistance
  subject_to: [pressure_drop <= 6 Pa]
