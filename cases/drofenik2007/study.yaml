# Drofenik and Kolar (2007): a ducted heat sink behind a 40 mm fan, heated on two faces. This is half of it.
name: drofenik2007
fins: {thickness: 0.3 mm, height: 10 mm, length: 80 mm, count: 31}   # half of the 20 mm between the bases
base: {width: 39.3 mm, thickness: 5 mm, power: 50 W}
solid: {conductivity: 210, density: 2700}
flow: {fluid: air, temperature: 25 C, fan: half-fan.csv}
solver: {turbulence: laminar, domain: whole}
reference: measured.csv
