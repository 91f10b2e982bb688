# Kays and London's plain-fin surface 3.97, whose passages are true rectangles.
# Both plates of a core are heated, so half the plate spacing under a slip top stands for it.
name: kays-london-wide
fins: {thickness: 0.032 in, gap: 0.21989 in, height: 0.375 in, length: 12 in}
base: {thickness: 1 mm, temperature: 370 K}
solid: aluminium
flow: {fluid: air, temperature: 300 K, velocity: 5 m/s}
solver: {sides: symmetry}
designs:
  - {flow.velocity: 3.987 m/s, solver.turbulence: laminar}
  - {flow.velocity: 6.38 m/s, solver.turbulence: laminar}
  - {flow.velocity: 3.987 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 6.38 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 9.57 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 15.95 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 31.9 m/s, solver.turbulence: kOmegaSST}
  - {flow.velocity: 55.82 m/s, solver.turbulence: kOmegaSST}
reference: measured.csv
