"""The under-relaxation that settles one pitch soonest. docs/method.md has the table."""

from ...foam.relaxation import Relaxation

MANY_ROWS, FLUSH_ROWS = 3, 6
BLUFF = 500  # the Reynolds number, on the fins' thickness, from which the flow separates too widely for SWIFT

# For warm starts. Turbulence that lags behind the flow keeps separation bubbles pulsing, so k and omega
# are hardly relaxed. Wakes that have no plane of symmetry start to flap from a velocity factor of 0.8.
BOLD = Relaxation(pressure=0.3, velocity=0.8, enthalpy=1.0, turbulence=0.99)
BOLD_ASYMMETRIC = Relaxation(pressure=0.4, velocity=0.7, enthalpy=1.0, turbulence=0.99)
# For many staggered rows. Relaxation is a step in pseudo-time, and a disturbance must pass all the rows.
# In-line rows oscillate with it, and settle quickly without.
LONG = Relaxation(pressure=0.07, velocity=0.95, enthalpy=1.0, turbulence=0.99)
# The same for other offsets, but only to sweep the start's errors out: their wakes go on flapping with it.
FLUSH = Relaxation(pressure=0.2, velocity=0.87, enthalpy=1.0, turbulence=0.99)
# For slender fins, whose wakes lie in flat cells that an ordinary relaxation all but freezes.
SWIFT = Relaxation(pressure=0.1, velocity=0.9, enthalpy=1.0, turbulence=0.9)
