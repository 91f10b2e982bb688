# Conduction from two sources, against the exact series. The base is so thick that the fins can't disturb it.
name: verify-spreading
fins: {thickness: 1 mm, height: 4 mm, length: 16 mm, count: 4}
base: {width: 12 mm, thickness: 36 mm}
solid: aluminium-6063
sources:
  large: {power: 2 W, length: 6 mm, width: 6 mm, x: 4.5 mm}
  small: {power: 1 W, length: 3 mm, width: 3 mm, x: 12 mm}
flow: {fluid: air, temperature: 25 C, velocity: 2 m/s}
solver: {turbulence: laminar, domain: whole}
mesh: {refinement: 2, convergence: true}
