# Kays and London's staggered pins, PF-4(F). They give no number of rows.
# Both plates of a core are heated, so half the plate spacing under a slip top stands for it.
name: kays-london-staggered
fins: {shape: pin, diameter: 0.065 in, height: 0.251 in, pitch: 0.199 in, row_pitch: 0.125 in, rows: 10, offset: 0.5}
base: {thickness: 0.5 mm, temperature: 370 K}
solid: copper
flow: {fluid: air, temperature: 300 K, velocity: 5 m/s}
solver: {sides: symmetry}
designs:
  - {flow.velocity: 1.808 m/s, solver.turbulence: laminar}
  - {flow.velocity: 1.808 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 3.616 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 7.231 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 14.46 m/s, solver.turbulence: kOmegaSST}
reference: measured.csv
