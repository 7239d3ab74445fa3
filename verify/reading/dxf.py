"""A DXF drawing's lines, arcs and splines."""

import logging
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from verify.common.errors import InputError
from verify.reading.cad_files import whole_file
from verify.reading.loops import Piece, bernstein

MOST_PIECES = 2000
_MOST_ENTITIES = 50_000
_UNITS = {
    1: "in",
    2: "ft",
    4: "mm",
    5: "cm",
    6: "m",
    7: "km",
    8: "microinch",
    9: "thou",
    10: "yard",
    13: "µm",
    14: "dm",
}
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_BROKEN_LINES = ("CENTER", "DASH", "HIDDEN", "PHANTOM", "DOT", "DIVIDE", "BORDER", "ACAD_ISO")


def read_dxf(path: Path) -> tuple[list[Piece], str | None]:
    """The visible, unbroken curves, numbered in the file's order; and the unit that it states."""
    import ezdxf
    from ezdxf import recover

    data = whole_file(path)
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        binary = data.startswith(b"AutoCAD Binary DXF")
        if b"EOF" not in data[-200:]:
            raise EOFError
        document = ezdxf.filemanagement.readfile(path) if binary else recover.read(_tidied(data))[0]
        pieces: list[Piece] = []
        heights: list[float] = []
        for number, curve in enumerate(_curves(document, document.modelspace(), count(), None), 1):
            for kind, points, weights in _pieces(curve):
                places = np.array(points, dtype=float)
                heights += places[:, 2].tolist()
                pieces.append(Piece(number, kind, places[:, :2], np.asarray(weights, dtype=float)))
                if not np.isfinite(places).all() or np.abs(places).max() > 1e12:
                    raise OverflowError
            if len(pieces) > MOST_PIECES:
                raise InputError(
                    f"{path} is past the size limit of {MOST_PIECES:,} lines and arcs: keep the outline alone."
                )
    except InputError:
        raise
    except Exception:  # ezdxf fails in many ways on a damaged file
        raise InputError(f"{path} is damaged, or is no DXF file: export the outline again.") from None
    if not pieces:
        raise InputError(f"{path} has no outline: draw it in model space, with unbroken lines, arcs or splines.")
    if np.ptp(heights) > 1e-6 * np.ptp(np.vstack([piece.points for piece in pieces]), axis=0).max():
        raise InputError(f"{path} is not flat: draw the outline in x and y.")
    # The oldest format has no unit, and the library fills in its own.
    return pieces, _UNITS.get(document.units) if b"$INSUNITS" in data else None


def _tidied(data: bytes) -> BytesIO:
    """ezdxf drops an entity whose name ends in a space, and knows no old Macintosh line ends."""
    return BytesIO(b"".join(line.rstrip() + b"\n" for line in data.splitlines()))


def _curves(document: Any, entities: Iterable[Any], seen: Iterator[int], parent: Any) -> Iterator[Any]:
    for entity in entities:
        if next(seen) > _MOST_ENTITIES:
            raise InputError(
                f"The drawing is past the size limit of {_MOST_ENTITIES:,} entities: keep the outline alone."
            )
        kind = entity.dxftype()
        if kind not in (*_CURVES, "INSERT", "LWPOLYLINE", "POLYLINE") or not _is_outline(document, entity, parent):
            continue
        if kind in _CURVES:
            yield entity
        else:
            for each in entity.multi_insert() if kind == "INSERT" and entity.mcount > 1 else [entity]:
                yield from _curves(document, each.virtual_entities(), seen, entity)


def _is_outline(document: Any, entity: Any, parent: Any) -> bool:
    name = parent.dxf.layer if parent is not None and entity.dxf.layer == "0" else entity.dxf.layer
    layer, style = document.layers.get(name) if name in document.layers else None, entity.dxf.linetype.upper()
    if layer is not None and (layer.is_off() or layer.is_frozen()):
        return False
    style = layer.dxf.linetype.upper() if layer is not None and style == "BYLAYER" else style
    return name.lower() != "defpoints" and not entity.dxf.invisible and not style.startswith(_BROKEN_LINES)


def _pieces(curve: Any) -> Iterator[tuple[str, Any, Any]]:
    kind = curve.dxftype()
    if kind == "LINE":
        yield "line", [curve.dxf.start, curve.dxf.end], ()
    elif kind in ("ARC", "CIRCLE"):
        start = curve.dxf.start_angle if kind == "ARC" else 0
        turn = ((curve.dxf.end_angle - start) % 360 or 360) if kind == "ARC" else 360
        for low, high in pairwise(np.linspace(start, start + turn, 1 + int(np.ceil(turn / 181)))):
            yield "arc", list(curve.vertices([low, (low + high) / 2, high])), ()
    elif kind == "ELLIPSE":
        start, centre = curve.dxf.start_param, np.array(curve.dxf.center)
        turn = (curve.dxf.end_param - start) % (2 * np.pi)
        turn = turn if turn > 1e-6 else 2 * np.pi
        for low, high in pairwise(np.linspace(start, start + turn, 1 + int(np.ceil(turn / 1.6)))):
            (a, middle, b), weight = (
                np.array(list(curve.vertices([low, (low + high) / 2, high]))),
                np.cos((high - low) / 2),
            )
            yield "bezier", [a, centre + (middle - centre) / weight, b], (1, weight, 1)
    else:
        yield from _spans(curve.construction_tool())


def _spans(spline: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each polynomial piece by itself, so that no element lies across a knot."""
    from scipy.interpolate import BSpline

    knots, degree, poles = np.array(spline.knots()), spline.degree, np.array(spline.control_points)
    weights = np.array(spline.weights() or np.ones(len(poles)))[:, None]
    curve, along = BSpline(knots, np.c_[poles * weights, weights], degree), np.linspace(0, 1, degree + 1)
    for low, high in pairwise(np.unique(knots[degree : len(knots) - degree])):
        span = np.linalg.solve(bernstein(degree, along), curve(low + (high - low) * along))
        yield "bezier" if degree > 1 else "line", span[:, :3] / span[:, 3:], span[:, 3]
