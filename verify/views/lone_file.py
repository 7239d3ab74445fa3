"""Draw a fields.vtu that has been parted from its solution: the modelled piece alone."""

import warnings
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from itertools import combinations
from pathlib import Path

import meshio
import numpy as np

from verify.common.errors import InputError
from verify.common.tables import figures
from verify.reading.text import read_bytes
from verify.views.contents import Drawing, Panel, Surface
from verify.views.quantities import COMPONENTS, Look


def lone_drawing(path: Path, look: Look) -> Drawing:
    data = read_bytes(path, 500)
    foreign = f"{path} is not a fields.vtu that 'kt solve --out' wrote, and kt draws no other: open it in ParaView."
    if look != Look(look.field):
        raise InputError(
            f"{path} has no solution.npz beside it, so only --field applies: keep the saved folder together."
        )
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            content = meshio.vtu.read(path)
    except (Exception, SystemExit):  # meshio fails in many ways on a damaged file
        whole = data.rstrip().endswith(b"</VTKFile>")
        raise InputError(
            foreign if whole else f"{path} is damaged, or is no .vtu file: give the fields.vtu of a result."
        ) from None
    if not content.point_data.keys() >= {"principal", "von-mises", "stress", "strain", "displacement"}:
        raise InputError(foreign)
    kind, _, part = look.field.partition("-")
    values = content.point_data[look.field if look.field in content.point_data and kind != "strain" else kind]
    cells = content.cells[0].data
    if look.field == "strain":
        raise InputError(f"{path} has no solution.npz beside it: draw a component, such as strain-yy.")
    if values.ndim == 2:
        values = (
            values[:, (list(COMPONENTS) if part in COMPONENTS else list("xyz")).index(part)]
            if part
            else np.linalg.norm(values, axis=1)
        )
    faces, counts = np.unique(
        np.sort(np.vstack([cells[:, three] for three in combinations(range(cells.shape[1]), 3)])),
        axis=0,
        return_counts=True,
    )
    warnings.warn(f"{path.name} is not with its solution.npz, so only the modelled piece is drawn.", stacklevel=1)
    flat, top = cells.shape[1] == 3, int(np.abs(values).argmax())
    panel = Panel(
        Surface(content.points, faces[counts == 1], values, faces[:0, :2]),
        (0, 0, -1) if flat else (0.5, -0.4, -0.8),
        flat,
    )
    in_mpa = b"<!--in MPa-->" in data[-200:]
    times_modulus = " x E" if kind in ("strain", "displacement") else ""
    unit = " in MPa·mm" if kind == "displacement" else " in MPa"
    return Drawing(
        path.name,
        "the modelled piece",
        f"{look.field}{times_modulus}{unit if in_mpa else ' / nominal stress'}",
        (panel,),
        content.points[top],
        figures(values[top]),
    )
