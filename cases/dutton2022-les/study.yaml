# Three of Dutton's pairs with the shedding resolved: the demo's, the shortest rows, and the tightest ones.
name: dutton2022-les
fins: {thickness: 2 mm, height: 25.4 mm, length: 12.5 mm, gap_ratio: 1.8, rows: 2, row_gap: 2 mm, offset: 0}
base: {thickness: 3 mm, temperature: 358 K}
solid: aluminium-2024
flow: {fluid: air, temperature: 300 K, velocity: 10 m/s}
solver: {turbulence: LES, sides: symmetry}
designs:
  - {fins.length: 12.5 mm, fins.gap_ratio: 1.8, fins.row_gap: 2 mm}
  - {fins.length: 8.5 mm, fins.gap_ratio: 2, fins.row_gap: 2 mm}
  - {fins.length: 12.5 mm, fins.gap_ratio: 2, fins.row_gap: 1 mm}
sweep:
  fins.offset: [0, 0.5]
baseline:
  fins.offset: 0
