# For machines without root: conda env create -f environment.yml && conda activate finsweep
# Not tested: CI installs from Debian's packages and PyPI.
# conda-forge's OpenFOAM loads its dummy MPI library. For solver.ranks above 1, see docs/troubleshooting.md.
name: finsweep
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - openfoam=2412
  - python-gmsh>=4.13  # `gmsh` alone lacks the Python bindings
  - numpy>=2.0
  - snakemake-minimal>=9.27,<9.28
  - snakemake-executor-plugin-slurm>=2.8
  - coolprop>=7
  - pyvista>=0.47
  - mesalib  # pictures without a screen, through EGL
  - libegl
  - pip
  - pip:
      - --editable .  # brings PyFoam and the other pure-Python packages
