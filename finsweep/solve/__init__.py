"""From a design to a converged case: grid sequencing, y+ correction and the operating point on a fan."""
