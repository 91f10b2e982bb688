# Ostrach's isothermal vertical plate, at Pr 0.72: mean Nu = 0.5165 Ra^(1/4). A small rise keeps the density even.
name: verify-ostrach
fins: {shape: none}
base: {thickness: 0.1 mm, length: 800 mm, width: 800 mm, temperature: 302 K}
solid: copper
flow:
  natural: true
  temperature: 300 K
  fluid: {density: 1.2, viscosity: 1.8e-5, conductivity: 0.025, specific_heat: 1000}
solver: {domain: pitch}
