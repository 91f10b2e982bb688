"""Which turbulence setting suits a design. docs/validation.md has the evidence."""

from ..design import Design
from ..domains import domain_of
from ..mesh.sizing import approach_velocity

LAMINAR_UP_TO = 1000  # Re_Dh; here SST already adds heat that the measurements don't show
INTERRUPTED_SST_FROM = 2000
CONTINUOUS_SST_FROM = 4000


def turbulence_advice(design: Design) -> str | None:
    fins = design.fins
    domain = domain_of(design)
    # V Dh, in which the open area cancels. With a duct it is on the fins' own passage.
    sizes = fins if design.duct else domain
    flux = 4 * approach_velocity(design) * sizes.frontal_area * fins.flow_length / sizes.wetted_area
    reynolds = round(flux / design.flow.fluid.kinematic_viscosity, -1)
    interrupted = fins.rows > 1 and (fins.row_gap > 0 or fins.offset > 0)
    sst_from = INTERRUPTED_SST_FROM if interrupted else CONTINUOUS_SST_FROM
    laminar = design.solver.turbulence == "laminar"
    if laminar and reynolds >= sst_from:
        return (
            f"From Re_Dh = {sst_from:,}, laminar solutions gave 9 to 44 % less heat transfer than was "
            "measured. Use solver.turbulence: kOmegaSST."
        )
    if not laminar and reynolds <= LAMINAR_UP_TO:
        return (
            f"Up to Re_Dh = {LAMINAR_UP_TO:,} the flow is laminar, and SST adds up to 10 % to j. "
            "Use solver.turbulence: laminar."
        )
    if LAMINAR_UP_TO < reynolds < sst_from:
        return (
            f"Between Re_Dh = {LAMINAR_UP_TO:,} and {sst_from:,} neither turbulence setting has been "
            "validated. Sweep solver.turbulence: [laminar, kOmegaSST] to see how much it matters."
        )
    return None
