"""One off-screen pyvista window, reused for every picture: opening it costs as much as thirty of them."""

import base64
import io
from typing import Any

import numpy as np
import pyvista
from PIL import Image

from finsweep.mesh.grading import Floats

WIDTH, HEIGHT = 760, 480


class Scene:
    def __init__(self) -> None:
        self._plotter: Any = pyvista.Plotter(off_screen=True, window_size=[WIDTH, HEIGHT], border=False)
        self._plotter.set_background("white")
        self._plotter.disable_anti_aliasing()
        self._plotter.enable_parallel_projection()

    def close(self) -> None:
        self._plotter.close()

    def flat(self, width: int, height: int) -> str:
        """What lies between the origin and (width, height), one pixel to the unit."""
        middle = (WIDTH / 2, HEIGHT / 2)
        self._plotter.camera_position = [(*middle, 1000), (*middle, 0), (0, 1, 0)]
        self._plotter.camera.parallel_scale = HEIGHT / 2
        image = self._take().crop((0, HEIGHT - height, width, HEIGHT))
        return data_uri(image.quantize(64, Image.Quantize.FASTOCTREE), "png")

    def oblique(self, points: Floats) -> str:
        """What lies around these points, a unit or so across, from upstream and above."""
        towards = np.array([-0.66, -0.5, 0.56])
        towards /= np.linalg.norm(towards)
        right = np.cross([0, 0, 1], towards) / np.hypot(*towards[:2])
        axes = np.array([right, np.cross(towards, right), towards])
        seen = points @ axes.T
        (across, up, _), middle = np.ptp(seen, axis=0), (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes
        self._plotter.camera_position = [tuple(middle + 4 * towards), tuple(middle), (0, 0, 1)]
        self._plotter.camera.parallel_scale = 0.52 * max(up, across * HEIGHT / WIDTH)
        return data_uri(self._take(), "webp", quality=75, method=1)

    def add(self, mesh: Any, **style: Any) -> None:
        self._plotter.add_mesh(mesh, show_scalar_bar=False, render=False, reset_camera=False, **style)

    def _take(self) -> Image.Image:
        self._plotter.reset_camera_clipping_range()
        self._plotter.render()
        image = Image.fromarray(self._plotter.screenshot())
        self._plotter.clear_actors()
        return image


def data_uri(image: Image.Image, kind: str, **options: Any) -> str:
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(stream.getvalue()).decode()}"
