# Does offsetting the second row of fins pay? Two rows of aluminium fins in air, in line and staggered.
name: demo
fins:
  shape: plate           # or pin
  thickness: 2 mm
  height: 25.4 mm        # base to tip
  length: 12.5 mm        # one row, along the flow
  gap_ratio: 1.8         # gap / thickness; or gap; or count, with base.width
  rows: 2
  row_gap: 2 mm
  offset: 0              # shift of every second row, as a fraction of the pitch, 0 to 0.5
  tip_clearance: 0 mm
base:
  thickness: 3 mm
  temperature: 358 K     # of the underside; or heat_flux; or power
  # width: 44.8 mm       # with it, totals are for the whole heat sink; without, for one pitch
solid: aluminium-2024    # or {conductivity: 177, density: 2770, price: 3}
flow:
  fluid: air
  temperature: 300 K
  velocity: 10 m/s       # approach velocity; or fan: curve.csv
  top: slip              # or wall
solver:
  turbulence: kOmegaSST  # or laminar
  sides: periodic        # or symmetry: half a pitch, for offsets 0 and 0.5
mesh:
  y_plus: 1
  refinement: 1          # 2 halves every cell size, 0.5 doubles it
  convergence: false     # true: three grids and a GCI
sweep:                   # any key; every combination is solved
  fins.offset: [0, 0.5]
baseline:                # what the figures of merit compare with
  fins.offset: 0
