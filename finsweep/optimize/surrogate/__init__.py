"""The surrogate: the analytic model, corrected by Gaussian processes fitted to a study's CFD."""
