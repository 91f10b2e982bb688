"""Finding and running OpenFOAM, and writing and reading its cases."""
