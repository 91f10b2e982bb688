"""One off-screen pyvista window, reused for every picture: opening it costs as much as thirty of them."""

import base64
import ctypes
import io
import os
import sys
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from finsweep.foam.faces import corner_offsets
from finsweep.mesh.grading import Floats

WIDTH, HEIGHT = 760, 480
Mask = NDArray[np.bool_]


def can_render() -> bool:
    """Chooses OSMesa or EGL. Asked first, because VTK crashes the process if it has nothing to draw with."""
    if sys.platform != "linux":
        return True
    windows = {"vtkOSOpenGLRenderWindow": _has_osmesa, "vtkEGLRenderWindow": _has_egl}
    chosen = os.environ.get("VTK_DEFAULT_OPENGL_WINDOW")
    for window, works in windows.items():
        if chosen in (None, window) and works():
            os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = window
            return True
    return bool(chosen) and chosen not in windows


def _has_osmesa() -> bool:
    for name in ("libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.so"):
        with suppress(OSError):
            return bool(ctypes.CDLL(name))
    return False


def _has_egl() -> bool:
    """Whether EGL's first device starts. The library alone may have no driver behind it."""
    pointer, number, platform_device = ctypes.c_void_p, ctypes.c_int, 0x313F
    try:
        egl = ctypes.CDLL("libEGL.so.1")
    except OSError:
        return False
    egl.eglGetProcAddress.restype = pointer
    query, display = map(egl.eglGetProcAddress, (b"eglQueryDevicesEXT", b"eglGetPlatformDisplayEXT"))
    if not (query and display):
        return False
    device, count = pointer(), number()
    ctypes.CFUNCTYPE(number, number, pointer, pointer)(query)(1, ctypes.byref(device), ctypes.byref(count))
    opened = count.value and ctypes.CFUNCTYPE(pointer, number, pointer, pointer)(display)(
        platform_device, device, None
    )
    return bool(opened and egl.eglInitialize(pointer(opened), None, None))


def corner_values(values: Floats, u: Floats, v: Floats) -> Floats:
    """Cell values interpolated to the cells' corners, leaving out cells that hold NaN."""
    weights = np.where(np.isnan(values), 0, 1 / np.outer(np.diff(u), np.diff(v)))
    stacked = np.pad([weights * np.nan_to_num(values), weights], ((0, 0), (1, 1), (1, 1)))
    total, weight = stacked[:, 1:, 1:] + stacked[:, :-1, 1:] + stacked[:, 1:, :-1] + stacked[:, :-1, :-1]
    corners: Floats = total / np.where(weight > 0, weight, 1)
    return corners


def _skin(values: Floats) -> tuple[tuple[NDArray[np.intp], ...], NDArray[np.intp], Floats]:
    """The outer faces of the cells without NaN: their corners' (i, j, k), four to a face, and its value."""
    inside, shape = np.pad(np.isfinite(values), 1), tuple(count + 1 for count in values.shape)
    offsets, nodes, shown = corner_offsets(shape), [], []
    for axis, high in np.ndindex(3, 2):
        cells = np.nonzero((inside & ~np.roll(inside, 1 - 2 * high, axis))[1:-1, 1:-1, 1:-1])
        nodes.append(np.ravel_multi_index(cells, shape)[:, None] + offsets[axis, high])
        shown.append(values[cells])
    used, quads = np.unique(np.concatenate(nodes), return_inverse=True)
    return np.unravel_index(used, shape), quads.reshape(-1, 4), np.concatenate(shown)


class Scene:
    def __init__(self) -> None:
        import pyvista

        self._pv: Any = pyvista
        self._plotter = self._pv.Plotter(off_screen=True, window_size=[WIDTH, HEIGHT], border=False)
        self._plotter.set_background("white")
        self._plotter.disable_anti_aliasing()
        self._plotter.enable_parallel_projection()

    def close(self) -> None:
        self._plotter.close()

    def cells(
        self, u: Floats, v: Floats, mask: Mask, values: Floats | None = None, height: float = 0, **style: Any
    ) -> None:
        """The chosen cells of a plane grid, with `values` as smooth contours."""
        i, j = np.nonzero(mask)
        if not len(i):
            return
        quads = (i * len(v) + j)[:, None] + np.array([0, len(v), len(v) + 1, 1])
        points = np.column_stack(
            [np.repeat(u, len(v)), np.tile(v, len(u)), np.full(len(u) * len(v), float(height))]
        )
        if values is not None:
            style["scalars"] = corner_values(np.where(mask, values, np.nan), u, v).ravel()
        self._add(self._pv.PolyData.from_regular_faces(points, quads), lighting=False, **style)

    def outline(self, u: Floats, v: Floats, mask: Mask, colour: str) -> None:
        i, j = np.nonzero(mask[1:] != mask[:-1])
        m, n = np.nonzero(mask[:, 1:] != mask[:, :-1])
        upright = np.column_stack([u[i + 1], v[j], u[i + 1], v[j + 1]])
        level = np.column_stack([u[m], v[n + 1], u[m + 1], v[n + 1]])
        ends = np.concatenate([upright, level]).reshape(-1, 2)
        if len(ends):
            lines = self._pv.line_segments_from_points(np.column_stack([ends, np.ones(len(ends))]))
            self._add(lines, color=colour, lighting=False)

    def body(self, lines: list[Floats], values: Floats, **style: Any) -> None:
        """The surface of the cells of a grid that don't hold NaN."""
        corners, quads, shown = _skin(values)
        points = np.column_stack([line[index] for line, index in zip(lines, corners, strict=True)])
        surface = self._pv.PolyData.from_regular_faces(points, quads)
        surface.cell_data["values"] = shown
        surface = surface.cell_data_to_point_data()
        self._add(surface, scalars="values", ambient=0.45, diffuse=0.65, **style)
        edges = surface.extract_feature_edges(30, non_manifold_edges=False, manifold_edges=False)
        self._add(edges, color="#303030", lighting=False)

    def flat(self, width: int, height: int) -> str:
        """What lies between the origin and (width, height), one pixel to the unit."""
        middle = (WIDTH / 2, HEIGHT / 2)
        self._plotter.camera_position = [(*middle, 1000), (*middle, 0), (0, 1, 0)]
        self._plotter.camera.parallel_scale = HEIGHT / 2
        image = self._take().crop((0, HEIGHT - height, width, HEIGHT))
        return _uri(image.quantize(64, Image.Quantize.FASTOCTREE), "png")

    def oblique(self, size: Floats) -> str:
        """A body that reaches from the origin to `size`, from upstream and above."""
        towards = np.array([-0.55, -0.68, 0.48])
        towards /= np.linalg.norm(towards)
        right = np.cross([0, 0, 1], towards) / np.hypot(*towards[:2])
        across, up = np.abs([right, np.cross(towards, right)]) @ size
        self._plotter.camera_position = [
            tuple(size / 2 + 3 * size.max() * towards),
            tuple(size / 2),
            (0, 0, 1),
        ]
        self._plotter.camera.parallel_scale = 0.52 * max(up, across * HEIGHT / WIDTH)
        return _uri(self._take(), "webp", quality=75, method=1)

    def _add(self, mesh: Any, **style: Any) -> None:
        self._plotter.add_mesh(mesh, show_scalar_bar=False, render=False, reset_camera=False, **style)

    def _take(self) -> Image.Image:
        self._plotter.reset_camera_clipping_range()
        self._plotter.render()
        image = Image.fromarray(self._plotter.screenshot())
        self._plotter.clear_actors()
        return image


def _uri(image: Image.Image, kind: str, **options: Any) -> str:
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(stream.getvalue()).decode()}"
