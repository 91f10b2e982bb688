import base64
import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from finsweep.design import Base, Design, Fins, Flow, Fluid, Mesh, Solid, Solver
from finsweep.postprocess.measure.figures import measure_case
from finsweep.postprocess.measure.views import Views
from finsweep.postprocess.plots import pictures
from finsweep.results.solution import Solution
from finsweep.solve.stages import mesh_case, solve_case
from tests.report.made_up import views_of

FINS = Fins(0.002, 0.025, 0.0125, 0.004, rows=2, row_gap=0.002, offset=0.5)
AIR = Fluid(1.2, 1.8e-5, 0.026, 1006)
DESIGN = Design(FINS, Base(0.003, 350), Solid(177), Flow(AIR, 300, 10), mesh=Mesh(refinement=0.5))


def draw(parent, *designs):
    cases = {parent / str(n): (design, views_of(design)) for n, design in enumerate(designs)}
    for folder, (_, views) in cases.items():
        views.save(folder)
    scales = pictures.colour_scales(cases.values())
    return list(pictures.draw_cases(cases, scales).values()), scales


def value_at(picture, scale, x, y):
    """Reads the picture as a person would: the middle of the band whose colour is at (x, y). Grey is None."""
    image = Image.open(io.BytesIO(base64.b64decode(picture.uri.split(",")[1]))).convert("RGB")
    left, right, bottom, top = picture.box
    pixel = image.getpixel(
        (image.width * (x - left) / (right - left), image.height * (top - y) / (top - bottom))
    )
    misses = np.linalg.norm(np.array([ImageColor.getrgb(c) for c in scale.colours]) - pixel, axis=1)
    band = (misses.argmin() + 0.5) / len(misses)
    return scale.low + band * (scale.high - scale.low) if misses.min() < 12 else None


@pytest.mark.parametrize(("sides", "offset"), [("periodic", 0.5), ("symmetry", 0.5), ("periodic", 0.25)])
def test_fins_are_drawn_where_they_stand_in_every_pitch(tmp_path, sides, offset):
    design = replace(DESIGN, fins=replace(FINS, offset=offset), solver=Solver(sides=sides))
    (drawn,), scales = draw(tmp_path, design)
    for pitch in range(3):
        for x, fin in ((0.006, pitch), (0.02, pitch + offset)):
            for y in (fin * 0.006 - 0.0008, fin * 0.006 + 0.0008):
                assert value_at(drawn[1], scales["speed"], x, y) is None
            for y in (fin * 0.006 - 0.0012, fin * 0.006 + 0.0012):
                assert value_at(drawn[1], scales["speed"], x, y) == pytest.approx(10, abs=0.5)


def test_cases_share_a_colour_scale_that_reads_true(tmp_path):
    drawn, scales = draw(tmp_path, DESIGN, replace(DESIGN, base=Base(0.003, 330)))
    scale = scales["temperature"]
    assert (scale.low, scale.high) == (300, 350)
    for case, base in zip(drawn, (350, 330), strict=True):
        assert value_at(case[2], scale, 0.01, -0.002) == pytest.approx(base, abs=1.01)
        assert value_at(case[0], scale, 0.008, 0.003) == pytest.approx(300 + 10 * 8 / 27, abs=1.01)


def test_pictures_are_drawn_again_only_when_the_scale_changes(tmp_path, monkeypatch):
    (first,), _ = draw(tmp_path, DESIGN)
    monkeypatch.setattr(pictures.offscreen, "can_render", lambda: False)
    (cached,), _ = draw(tmp_path, DESIGN)
    assert [picture.uri for picture in cached] == [picture.uri for picture in first]
    assert draw(tmp_path, DESIGN, replace(DESIGN, base=Base(0.003, 400)))[0] == []


def test_a_micro_channel_says_that_it_is_stretched(tmp_path):
    fins = Fins(43e-6, 180e-6, 0.01, 57e-6, cover=270e-6)
    (drawn,), _ = draw(tmp_path, replace(DESIGN, fins=fins, base=Base(450e-6, 350)))
    left, right, bottom, top = drawn[0].box
    assert "y stretched 10 times" in drawn[0].caption
    assert drawn[0].size[1] / drawn[0].size[0] == pytest.approx(
        10 * (top - bottom) / (right - left), rel=0.01
    )
    assert any("cover removed" in picture.caption for picture in drawn)


def test_views_of_a_real_solution_conserve_energy(tmp_path):
    fins = Fins(0.0005, 0.005, 0.02, 0.002)
    design = Design(
        fins, Base(0.001, 350), Solid(177), Flow(AIR, 300, 1), Solver("laminar", "symmetry"), DESIGN.mesh
    )
    for stage in (mesh_case, solve_case, measure_case):
        stage(design, tmp_path)
    views, heat = Views.load(design, tmp_path), Solution.load(tmp_path / "result.json").figures.heat_rate
    carried = 1.2 * 1 * fins.pitch * fins.height * 1006 * (views.profiles["bulk_temperature"][-1] - 300)
    assert carried == pytest.approx(heat, rel=0.02)
    # The fins' sides are 79 % of the wetted area; the rest is the floor and the fins' ends.
    assert (
        0.7
        < np.nansum(views.profiles["heat_flux"] * np.diff(views.profiles["x"])) * 2 * fins.height / heat
        < 0.95
    )
    assert views.surfaces["body"]["temperature"].min() > 345
    assert views.surfaces["body"]["temperature"].max() == pytest.approx(350, abs=0.1)
