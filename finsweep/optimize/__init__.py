"""The best design: by the analytic models, by the surrogate, or confirmed by CFD."""
