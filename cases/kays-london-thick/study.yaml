# Kays and London's strip-fin surface 1/8-13.95, whose passages are true rectangles.
# Both plates of a core are heated, so half the plate spacing under a slip top stands for it.
name: kays-london-thick
fins: {thickness: 0.01 in, gap: 0.06168 in, height: 0.1875 in, length: 0.125 in, rows: 12, offset: 0.5}
base: {thickness: 0.5 mm, temperature: 370 K}
solid: aluminium
flow: {fluid: air, temperature: 300 K, velocity: 5 m/s}
solver: {sides: symmetry}
designs:
  - {flow.velocity: 2.691 m/s, solver.turbulence: laminar}
  - {flow.velocity: 5.383 m/s, solver.turbulence: laminar}
  - {flow.velocity: 8.074 m/s, solver.turbulence: laminar}
  - {flow.velocity: 5.383 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 8.074 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 10.77 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 16.15 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 21.53 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 32.3 m/s, solver.turbulence: kOmegaSST}
reference: measured.csv
