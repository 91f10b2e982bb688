# Parallel fins, offset fins or pins? One base, one load and one fan.
name: three-shapes
fins: {thickness: 1.5 mm, height: 20 mm, pitch: 4 mm}   # the pins take the thickness as their diameter
base: {thickness: 4 mm, length: 40 mm, width: 40 mm, power: 30 W}
solid: aluminium-6063
flow: {temperature: 25 C, fan: fan-40mm.csv}
solver: {turbulence: auto}
designs:
  - {fins.shape: plate}
  - {fins.shape: plate, fins.rows: 4, fins.row_gap: 2 mm, fins.offset: 0.5}
  - {fins.shape: pin}
  - {fins.shape: pin, fins.offset: 0.5}
