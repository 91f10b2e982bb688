# A square cylinder at Re 100 and 5 % blockage, against Sohankar, Norberg and Davidson (1998).
name: verify-shedding
fins: {thickness: 1 mm, length: 1 mm, gap: 19 mm, height: 20 mm}
base: {thickness: 1 mm, temperature: 301 K}
solid: copper
flow:
  fluid: {density: 1, viscosity: 1.0e-5, conductivity: 0.0142857, specific_heat: 1000}
  temperature: 300 K
  velocity: 1 m/s
  turbulence_intensity: 0.0001
solver: {turbulence: LES, sides: symmetry}
sweep:
  mesh.refinement: [1, 1.6]
