# The lowest fins that hold a 40 mm heater at 50 C in still air (Walker and Mclean).
#   finsweep optimize natural-40mm
#   finsweep optimize natural-40mm --set "optimize.vary.fins.count=[3, 16]"   # eight do a little better
#   finsweep run natural-40mm                                                   # the paper's own, by CFD
name: natural-40mm
fins:
  thickness: 1 mm
  height: 13.5 mm
  length: 40 mm          # upright
  count: 10
base:
  thickness: 1 mm
  width: 40 mm
  temperature: 50 C
solid:                   # a conductive printing polymer
  conductivity: 8
  density: 1400
flow:
  natural: true
  temperature: 25 C
  fluid:                 # the paper's air: nu 1.91e-5 and alpha 2.47e-5 m2/s. For CoolProp's, write `fluid: air`
    density: 1.0936
    viscosity: 2.08878e-5
    conductivity: 0.0272
    specific_heat: 1007
optimize:
  minimize: fins.height
  subject_to: ["heat_rate >= 0.5216 W"]   # what the bare heater sheds at 70 C
  vary:
    fins.height: [2 mm, 40 mm]
