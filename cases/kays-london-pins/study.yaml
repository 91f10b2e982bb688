# Kays and London's in-line pins, AP-1. They give no number of rows.
# Both plates of a core are heated, so half the plate spacing under a slip top stands for it.
name: kays-london-pins
fins: {shape: pin, diameter: 0.04 in, height: 0.12 in, pitch: 0.125 in, row_pitch: 0.125 in, rows: 10, offset: 0}
base: {thickness: 0.5 mm, temperature: 370 K}
solid: copper
flow: {fluid: air, temperature: 300 K, velocity: 5 m/s}
solver: {sides: symmetry}
designs:
  - {flow.velocity: 2.435 m/s, solver.turbulence: laminar}
  - {flow.velocity: 2.435 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 4.869 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 9.739 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 19.48 m/s, solver.turbulence: kOmegaSST}
reference: measured.csv
