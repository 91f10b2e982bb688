"""Where a design's turbulence setting or wall resolution is in doubt. docs/validation.md has the evidence."""

from ..design import Design
from .regime import LAMINAR_UP_TO, MOST_Y_PLUS, SST_FROM, is_interrupted, is_likely_to_shed, reynolds_number


def turbulence_advice(design: Design) -> str | None:
    if design.flow.natural:
        return None
    reynolds, interrupted, model = reynolds_number(design), is_interrupted(design), design.solver.turbulence
    laminar_up_to, sst_from = LAMINAR_UP_TO[interrupted], SST_FROM[interrupted]
    if model == "LES":
        if not is_likely_to_shed(design):
            return "The fins' wakes are unlikely to shed, so LES would give the laminar answer, slowly."
        if not interrupted and reynolds >= sst_from:
            return (
                "LES solves a slab that is too thin for a turbulent channel. Between long, smooth plates it "
                "may stay laminar: compare with kOmegaSST."
            )
        return None
    if model == "laminar" and reynolds >= sst_from:
        return (
            f"From Re_Dh = {sst_from:,}, laminar solutions were further under the measurements than SST. "
            "Use solver.turbulence: kOmegaSST."
        )
    if model != "laminar" and reynolds <= laminar_up_to:
        return (
            f"Up to Re_Dh = {laminar_up_to:,} the flow is laminar, and SST overstates heat transfer. "
            "Use solver.turbulence: laminar."
        )
    if laminar_up_to < reynolds < sst_from:
        return (
            f"Between Re_Dh = {laminar_up_to:,} and {sst_from:,} neither turbulence setting is clearly the "
            "better. Sweep solver.turbulence: [laminar, kOmegaSST] to see how much it matters."
        )
    return None


def wall_advice(design: Design) -> str | None:
    if design.mesh.y_plus <= MOST_Y_PLUS:
        return None
    return (
        f"mesh.y_plus is {design.mesh.y_plus:g}, but there are no wall functions: above {MOST_Y_PLUS:g}, "
        "heat transfer and friction can be far off. For a quicker run, lower mesh.refinement."
    )
