"""List the faces of a user's file."""

from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from verify.common.files import write
from verify.common.ownership import require_ours
from verify.meshing.survey import Body, Face, survey
from verify.model.inputs import declared_inputs
from verify.results.record import FORMAT
from verify.shapes import Custom
from verify.solving.geometry import opened


@dataclass(frozen=True)
class FaceList:
    """Lengths are in mm, whatever the `file_unit`. In two dimensions the faces are the edges."""

    file: str
    file_unit: str
    dimensions: int
    bodies: tuple[Body, ...]
    faces: tuple[Face, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self), "bodies": [body._asdict() for body in self.bodies]}


def faces(
    geometry: str | PathLike[str],
    *,
    body: int | str | None = None,
    file_unit: str | None = None,
    set: Any = None,
    png: str | PathLike[str] | None = None,
) -> FaceList:
    """The bodies and faces of a CAD file or a script, as `Custom` chooses among them. `png` draws their numbers."""
    given = {"geometry": geometry, "body": body, "file_unit": file_unit, "set": set}
    read = {name: x if x is None else declared_inputs(Custom)[name].read(name, x) for name, x in given.items()}
    require_ours(*([Path(png)] if png else []))
    script, unit = opened(Path(geometry), 3, read["set"] or {}, read["body"], read["file_unit"])
    found = survey(script, drawn=bool(png), whole=True)
    if png:
        from verify.views.face_map import face_map

        write(Path(png), face_map(found, f"The {'faces' if found.dim == 3 else 'edges'} of {script.path.name}"))
    listed = tuple(found.faces.values())
    return FaceList(str(geometry), unit.name, found.dim, tuple(found.bodies), listed, (unit.note(script.path),))
