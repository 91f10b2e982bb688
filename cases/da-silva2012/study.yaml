# Da Silva and others (2012): 100 mm square heat sinks with their fins up. Their h includes radiation.
# They give no emissivity or base thickness: these are usual for a bare extrusion.
name: da-silva2012
fins: {thickness: 2 mm, height: 14 mm, length: 100 mm, count: 7}
base: {thickness: 4 mm, width: 100 mm, temperature: 75 C}
solid: {name: aluminium-6063, emissivity: 0.1}
flow: {natural: true, orientation: up, temperature: 25 C}
designs:
  - {fins.count: 7, fins.height: 7 mm, base.temperature: 70 C}
  - {fins.count: 7, fins.height: 14 mm, base.temperature: 76 C}
  - {fins.count: 7, fins.height: 20 mm, base.temperature: 48 C}
  - {fins.count: 7, fins.height: 20 mm, base.temperature: 74 C}
  - {fins.count: 14, fins.height: 7 mm, base.temperature: 69 C}
  - {fins.count: 14, fins.height: 20 mm, base.temperature: 75 C}
reference: measured.csv
