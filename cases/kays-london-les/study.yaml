# Kays and London's two rectangular strip-fin surfaces, with the shedding resolved.
name: kays-london-les
fins: {thickness: 0.01 in, gap: 0.06168 in, height: 0.1875 in, length: 0.125 in, rows: 12, offset: 0.5}
base: {thickness: 0.5 mm, temperature: 370 K}
solid: aluminium
flow: {fluid: air, temperature: 300 K, velocity: 5 m/s}
solver: {turbulence: LES, sides: symmetry}
designs:
  - {flow.velocity: 5.383 m/s}
  - {flow.velocity: 10.77 m/s}
  - {flow.velocity: 21.53 m/s}
  - {fins.thickness: 0.004 in, fins.gap: 0.06006 in, fins.height: 0.125 in, flow.velocity: 12.31 m/s}
reference: measured.csv
