"""A result with its field in one file, from which it opens again without solving."""

import json
import zipfile
import zlib
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from verify.common.errors import InputError
from verify.common.files import check_format, replacing
from verify.elements.lagrange import lattice
from verify.elements.mesh import CurvedMesh
from verify.elements.skeleton import Sides, Skeleton, straight_mesh
from verify.fem.boundary import Mirror, in_space
from verify.fem.field import Field
from verify.fem.kinematics import Kinematics
from verify.fem.tractions import TabulatedTraction, Traction, tabulated
from verify.formulas.catalogue import Estimate
from verify.lug_result import AroundBore, LugResult
from verify.recovery.nearest import nearest_on_surface
from verify.recovery.tensors import sense_of
from verify.result import FORMAT, Notch, Peak, Result, Solution, Step
from verify.shapes import Lug, make_shape

NAME = "solution.npz"
_MOST_BYTES = 4e9


def write_solution(result: Result, folder: Path) -> None:
    field, mesh = result._field, result._field.mesh
    tractions = [tabulated(mesh, traction) for traction in field.tractions]
    header = {
        **result.to_dict(),
        "order": mesh.order,
        "kinematics": field.kinematics.name,
        "mirrors": field.mirrors,
        "inward": result._solution.inward.tolist(),
        "groups": {name: np.array(sides).tolist() for name, sides in mesh.groups.items()},
        "loaded": [traction.face for traction in tractions],
    }
    # Values are stored cell by cell, so that the file does not depend on how a library numbers the nodes.
    arrays = {
        "vertices": mesh.topology.p.T,
        "cells": mesh.topology.t.T,
        "nodes": mesh.nodes,
        "values": field.values[mesh.numbers],
        **{f"traction {number}": traction.values for number, traction in enumerate(tractions)},
    }
    with replacing(folder / NAME) as temporary:
        np.savez_compressed(temporary, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)


def load(folder: str | PathLike[str]) -> Result:
    """Open a saved result, given its folder or any file in it."""
    given = Path(folder)
    path = given if given.suffix == ".npz" else (given.parent if given.is_file() else given) / NAME
    if not path.is_file():
        raise InputError(f"There is no saved result at {given}: give the folder that --out or result.save() wrote.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_BYTES:
                raise InputError(f"{path} is past the size limit of {_MOST_BYTES / 1e9:g} GB.")
        with np.load(path, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            check_format(path, header["format"], FORMAT)
            return _result(header, _field(header, arrays))
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is damaged, or is not a saved result: solve the part again.") from None


def _field(header: dict[str, Any], arrays: Any) -> Field:
    groups = {name: Sides(*np.array(sides, dtype=int)) for name, sides in header["groups"].items()}
    skeleton = Skeleton(straight_mesh(arrays["vertices"], arrays["cells"]), groups)
    mesh = CurvedMesh(skeleton, header["order"], arrays["nodes"])
    by_cell = arrays["values"]
    values = np.empty((len(mesh.points), by_cell.shape[-1]))
    values[mesh.numbers] = by_cell
    kinematics = Kinematics(header["kinematics"], header["inputs"]["poisson"])
    if "loaded" in header:
        tractions: list[Traction] = [
            TabulatedTraction(face, mesh.order, arrays[f"traction {number}"])
            for number, face in enumerate(header["loaded"])
        ]
    else:
        tractions = [
            _found_traction(Field(mesh, kinematics, values, ()), "notch" if header["load"] == "pin" else "load")
        ]
    return Field(mesh, kinematics, values, tuple(Mirror(*mirror) for mirror in header["mirrors"]), tuple(tractions))


def _found_traction(field: Field, face: str) -> TabulatedTraction:
    """For a file that does not hold its traction: the one that its stress gives."""
    mesh, sides = field.mesh, field.mesh.group(face)
    shares = lattice(mesh.dim - 1, mesh.order) / mesh.order
    stress, normals = (
        field.inside(sides.cells, mesh.side_points(sides, shares)).stress,
        mesh.side_geometry(sides, shares)[1],
    )
    return TabulatedTraction(face, mesh.order, (stress @ in_space(normals)[..., None])[..., 0])


def _result(header: dict[str, Any], field: Field) -> Result:
    if "sense" not in (peak := header["peak"]):
        stress = nearest_on_surface(field, np.array([[peak[axis] for axis in "xyz"]]))[0].stress
        peak["sense"] = "tension" if header["load"] == "pin" else sense_of(stress[0])
    plain = ("load", "kt_net", "kt_gross", "kt_von_mises", "error", "tolerance", "converged", "versions")
    common: dict[str, Any] = {name: header[name] for name in plain} | {
        "shape": make_shape(header["shape"], header["inputs"]),
        "peak": Peak(**header["peak"]),
        "notches": tuple(Notch(**notch) for notch in header["notches"]),
        "convergence": tuple(Step(**step) for step in header["convergence"]),
        "formulas": tuple(Estimate(**estimate) for estimate in header["formulas"]),
        "notes": tuple(header["notes"]),
        "_solve_field": partial(Solution, field, np.array(header["inward"]), header["gradient"]),
    }
    if not isinstance(common["shape"], Lug):
        return Result(**common)
    return LugResult(
        **common,
        **{name: header[name] for name in LugResult._NUMBERS},
        contact_zones=tuple(map(tuple, header["contact_zones"])),
        around_bore=AroundBore(**{name: tuple(values) for name, values in header["around_bore"].items()}),
    )
