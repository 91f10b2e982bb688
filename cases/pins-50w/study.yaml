# The cheapest of 2,000 pin arrays whose pins shed 50 W (Suzukawa, Nagpal and Cruz 2024). Its h is given, so it is for models only.
#   finsweep optimize pins-50w
name: pins-50w
fins:
  shape: pin
base:
  length: 100 mm
  width: 50 mm
  thickness: 10 mm
  temperature: 85 C
solid:
  conductivity: 204
  density: 2707
  price: 2.63            # per kg
flow:
  temperature: 30 C
  h: 15                  # the paper's assumption; finsweep warns where the gap makes it unlikely
sweep:
  fins.per_side: {from: 1, to: 40}
  fins.fill: [0.75, 0.8, 0.85, 0.9, 0.95]
  fins.height: {from: 1 mm, to: 10 mm, step: 1 mm}
optimize:
  minimize: cost
  subject_to: ["fin_heat_rate >= 50 W"]   # the pins alone; heat_rate counts the plate between them too
