"""A time-resolved slab from above: a film of its temperature, and its mean field."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from markupsafe import Markup
from PIL import Image, ImageColor

from finsweep.design import Design
from finsweep.mesh.grading import Floats, cell_at, centres

from .figures import figure
from .pictures import ColourScale, Picture
from .scene import HEIGHT, WIDTH, data_uri

FIN = "#c4c8cc"
FRAME_MILLISECONDS = 90


def slab_pictures(design: Design, data: Mapping[str, Any], velocity: float) -> list[Markup]:
    """`data` is a case's `slab.npz`. Its one pitch is repeated to fill the picture."""
    from scipy.interpolate import RegularGridInterpolator
    from scipy.ndimage import distance_transform_edt

    x, y, fluid, fins = data["x"], data["y"], data["fluid"], design.fins
    end = x[1:][~fluid.all(axis=1)][-1]
    right = min(x[-1], end + max(6 * fins.thickness, 0.2 * end))
    # Of long fins, only the end is shown.
    left = max(x[0], -max(2 * fins.thickness, 0.05 * end), right - 16 * fins.pitch)
    count = max(1, round(0.4 * (right - left) / fins.pitch))
    box = left, right, -fins.pitch / 2, (count - 0.5) * fins.pitch
    pixels = min(WIDTH / (right - left), HEIGHT / (count * fins.pitch))
    size = round(pixels * (right - left)), round(pixels * count * fins.pitch)
    along, across = np.meshgrid(np.linspace(left, right, size[0]), np.linspace(box[3], box[2], size[1]))
    across = y[0] + (across - y[0]) % fins.pitch
    in_fin = ~fluid[cell_at(x, along), cell_at(y, across)]
    nearest = tuple(distance_transform_edt(~fluid, return_distances=False, return_indices=True))

    def drawn(values: Floats, scale: ColourScale) -> Image.Image:
        plan = np.zeros(fluid.shape)
        plan[fluid] = values
        between = RegularGridInterpolator(
            (centres(x), centres(y)), plan[nearest], bounds_error=False, fill_value=None
        )
        edges = np.linspace(scale.low, scale.high, len(scale.colours) + 1)[1:-1]
        bands = np.where(in_fin, len(scale.colours), np.digitize(between((along, across)), edges))
        image = Image.fromarray(bands.astype(np.uint8))
        image.putpalette([part for colour in (*scale.colours, FIN) for part in ImageColor.getrgb(colour)])
        return image

    warmth = ColourScale.over("(T − T in) / (T fin − T in)", "inferno", [0, 1])
    speeds = velocity * np.hypot(data["mean"][:, 1], data["mean"][:, 2])
    speed = ColourScale.over("Speed (m/s)", "viridis", [0, speeds.max()])
    first, *rest = (drawn(frame, warmth) for frame in data["film"])
    film = data_uri(first, "gif", save_all=True, append_images=rest, duration=FRAME_MILLISECONDS, loop=0)
    shown = (
        ("The slab's temperature, resolved in time", film, warmth),
        ("The slab's mean temperature", data_uri(drawn(data["mean"][:, 0], warmth), "png"), warmth),
        ("The slab's mean velocity", data_uri(drawn(speeds, speed), "png"), speed),
    )
    return [figure(Picture(caption, uri, "", "xy", box, size), scale) for caption, uri, scale in shown]
