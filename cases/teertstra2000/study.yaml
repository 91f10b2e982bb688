# Teertstra's ducted heat sink, at 3.75 and 7.51 m/s in its 14 channels.
name: teertstra2000
fins: {thickness: 1.25 mm, height: 49 mm, length: 115 mm, count: 15}
base: {width: 49.27 mm, thickness: 1 mm, temperature: 50 C}   # thin, so that the fins' roots are at 50 C
solid: {conductivity: 200, density: 2700}
flow: {fluid: air, temperature: 20 C, top: wall}
solver: {turbulence: laminar, domain: whole}
sweep:
  flow.velocity: [2.323 m/s, 4.652 m/s]
reference: published.csv
