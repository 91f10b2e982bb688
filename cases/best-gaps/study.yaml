# The gap at which 3 mm fins on a vertical base shed most. Measured: 7 mm at 100 mm long, 9 to 9.5 mm at 150
# and 10 to 10.5 mm at 250. The height and the rise are not given, and are typical of those experiments.
name: best-gaps
fins: {thickness: 3 mm, height: 20 mm, length: 100 mm, gap: 7 mm}
base: {thickness: 4 mm, temperature: 75 C}
solid: aluminium-6063
flow: {natural: true, temperature: 25 C}
sweep:
  fins.length: [100 mm, 150 mm, 250 mm]
  fins.gap: [6 mm, 7.5 mm, 9.5 mm, 12 mm]
