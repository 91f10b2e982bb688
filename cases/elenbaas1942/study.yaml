# Elenbaas (1942): isothermal, square, vertical plates, at Ra gap / length from 2.6 to 7,600.
# His were open on both edges, so a fin is half a plate, and the base stands where the middle was.
name: elenbaas1942
fins: {thickness: 0.3 mm, height: 60 mm, length: 120 mm, gap: 5 mm}
base: {thickness: 0.3 mm, temperature: 65 C}
solid: {conductivity: 1e5}
flow: {natural: true, temperature: 25 C}
sweep:
  fins.gap: [3.247 mm, 4.468 mm, 5.88 mm, 8.341 mm, 14.15 mm, 23.76 mm]
reference: measured.csv
