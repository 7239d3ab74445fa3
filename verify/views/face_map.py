"""A part's faces with their numbers, from enough sides to see each."""

from itertools import product
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import ndimage

from verify.common.arrays import Floats, Ints
from verify.common.errors import printable
from verify.meshing.survey import Survey
from verify.views.charts import STYLE, as_bytes
from verify.views.helper import in_helper

_PIXELS, _MOST_VIEWS = 700, 6
_ROOMY = 11  # pixels round a point, within which a number fits on its face
_INK = "#1c2330"
_EYES = np.array([*product((0.62, -0.62), (-0.66, 0.66), (0.45, -0.45)), *np.eye(3), *-np.eye(3)]) + 0.02


def face_map(found: Survey, title: str) -> bytes:
    with matplotlib.rc_context(STYLE):
        figure = _edges(found) if found.dim == 2 else _faces(found)
        figure.suptitle(printable(title), fontsize=12)
        return as_bytes(figure, "png")


def _colour(number: Any) -> Floats:
    return 0.45 + 0.55 * matplotlib.colormaps["tab10"](number % 10)[..., :3]


def _edges(found: Survey) -> Figure:
    figure = Figure(figsize=(9, 7), layout="constrained")
    axes, labels = figure.subplots(), {}
    for number, lines in found.facets.items():
        axes.add_collection(
            LineCollection(list(lines[..., :2]), colors=matplotlib.colormaps["tab10"](number % 10), linewidths=2)
        )
        labels[number] = lines[len(lines) // 3, :, :2].mean(axis=0), False
    axes.margins(0.1)
    axes.autoscale_view()
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    _label(axes, labels, found.size / 35)
    return figure


def _faces(found: Survey) -> Figure:
    triangles = np.vstack(list(found.facets.values()))
    numbers = np.repeat(list(found.facets), [len(each) for each in found.facets.values()])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    seen = in_helper(_visible, triangles - (triangles.min(axis=(0, 1)) + triangles.max(axis=(0, 1))) / 2)
    images = [np.r_[0, numbers][each] for each in seen]
    spots = [_roomiest(image) for image in images]
    room = np.array([[each[number][1] if number in each else 0 for number in found.faces] for each in spots])
    good, chosen = room >= np.maximum(np.minimum(0.5 * room.max(axis=0), _ROOMY), 1e-9), list[int]()
    while len(chosen) < _MOST_VIEWS and (gain := (good & ~good[chosen].any(axis=0)).sum(axis=1)).any():
        chosen.append(int(gain.argmax()))

    columns = min(len(chosen), 2 if len(chosen) == 4 else 3)
    rows = -(-len(chosen) // columns)
    figure = Figure(figsize=(5 * columns, 5 * rows + 0.6), layout="constrained")
    best = dict(zip(found.faces, np.array(chosen)[room[chosen].argmax(axis=0)], strict=True))
    for place, view in enumerate(chosen, 1):
        axes, image = figure.add_subplot(rows, columns, place), images[view]
        light = 0.6 + 0.4 * np.r_[0, np.abs(normals @ _frame(_EYES[view])[2])][seen[view], None]
        pixels = np.where(image[..., None] > 0, _colour(image) * light, 1.0)
        pixels[_outlines(image)] = 0.15
        axes.imshow(pixels)
        axes.set_axis_off()
        wanted = {n: (at, size >= _ROOMY) for n, (at, size) in spots[view].items() if size >= _ROOMY or best[n] == view}
        _label(axes, wanted, 28)
        for letter, step in zip("xyz", _frame(_EYES[view])[:2].T * [45, -45], strict=True):
            corner = np.array([50, _PIXELS - 50])
            axes.plot(*np.transpose([corner, corner + step]), color=_INK, linewidth=1)
            axes.annotate(letter, corner + 1.25 * step, ha="center", va="center")
    if hidden := [str(number) for number, sizes in zip(found.faces, room[chosen].T, strict=True) if not sizes.any()]:
        figure.supxlabel(f"Not in view, so go by the list: {', '.join(hidden[:40])}{', ...' * (len(hidden) > 40)}")
    return figure


def _outlines(image: Ints) -> Any:
    return (image != np.roll(image, 1, axis=0)) | (image != np.roll(image, 1, axis=1))


def _roomiest(image: Ints) -> dict[int, tuple[Floats, float]]:
    """For each face in view, the pixel farthest from its outline, and how far that is."""
    room, numbers = ndimage.distance_transform_edt(~_outlines(image)) + 0.5, np.unique(image[image > 0]).tolist()
    places = ndimage.maximum_position(room, image, numbers)
    return {
        number: (np.array(at[::-1], dtype=float), float(room[at])) for number, at in zip(numbers, places, strict=True)
    }


def _label(axes: Any, labels: dict[int, tuple[Floats, bool]], gap: float) -> None:
    """A number that does not fit on its face moves to the nearest free place, with a line back."""
    turns = np.exp(2.4j * np.arange(400)) * gap * np.sqrt(1.5 + 0.4 * np.arange(400))
    taken = [complex(*at) for at, _ in labels.values()]
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    for number, (at, fits) in labels.items():
        to, line = complex(*at), None
        if not fits:
            free = np.abs((to + turns)[:, None] - taken).min(axis=1) > gap
            taken.append(to := to + turns[free.argmax()])
            line = {"arrowstyle": "-", "color": _INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
            axes.plot(*at, ".", color=_INK, markersize=3)
        axes.annotate(
            str(number), at, (to.real, to.imag), ha="center", va="center", fontsize=10, bbox=box, arrowprops=line
        )


def _frame(eye: Floats) -> Floats:
    """Right, up, and towards the eye."""
    right = np.cross([0, 0, 1] if abs(eye[2]) < 0.9 else [0, 1, 0], eye)
    axes = np.array([right, np.cross(eye, right), eye])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _visible(triangles: Floats) -> list[Ints]:
    """From each eye, the triangle at every pixel, counted from 1."""
    import pyvista as pv

    points, count = triangles.reshape(-1, 3) / np.abs(triangles).max(), len(triangles)
    data = pv.PolyData.from_regular_faces(points, np.arange(3 * count).reshape(-1, 3))
    data.cell_data["number"] = (np.arange(1, count + 1)[:, None] >> np.array([0, 8, 16]) & 255).astype(np.uint8)
    plotter, images = pv.Plotter(off_screen=True, window_size=[_PIXELS, _PIXELS]), []
    plotter.set_background("black")
    plotter.disable_anti_aliasing()
    plotter.render_window.SetMultiSamples(0)
    plotter.add_mesh(data, scalars="number", rgb=True, lighting=False)
    plotter.enable_parallel_projection()
    for frame in map(_frame, _EYES):
        plotter.camera_position = [tuple(10 * frame[2]), (0, 0, 0), tuple(frame[1])]
        plotter.camera.parallel_scale = 1.12 * np.abs(points @ frame[:2].T).max()
        plotter.reset_camera_clipping_range()
        plotter.render()
        images.append(
            np.minimum(plotter.screenshot(return_img=True)[..., :3].astype(np.int32) @ [1, 256, 65536], count).astype(
                np.int32
            )
        )
    plotter.close()
    return images
