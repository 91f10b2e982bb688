# A black, seven-fin extrusion that sheds 12 W on a wall, on a shelf, and under a ceiling.
name: passive
fins: {thickness: 2 mm, height: 20 mm, length: 100 mm, count: 7}
base: {thickness: 4 mm, width: 62 mm, power: 12 W}
solid:
  name: aluminium-6063
  emissivity: 0.85       # anodised; about 0.1 if bare
flow:
  natural: true
  temperature: 25 C
  orientation: vertical  # or where the fins point: up or down
sweep:
  flow.orientation: [vertical, up, down]
