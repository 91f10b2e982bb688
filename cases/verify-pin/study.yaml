# A conducting pin against fin theory. The first case is isothermal, and gives the h for the others.
name: verify-pin
fins: {shape: pin, diameter: 1 mm, height: 40 mm, pitch: 4 mm}
base: {thickness: 0.01 mm, temperature: 350 K}
solid: {conductivity: 1e7}
flow: {temperature: 300 K, velocity: 0.5 m/s}
solver: {turbulence: laminar, sides: symmetry}
sweep:
  solid.conductivity: [1e7, 1500, 300]
