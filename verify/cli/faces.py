"""kt faces"""

from pathlib import Path
from typing import Any

from verify.cli.parsing import Options, command, given, input_flags, json_flag
from verify.cli.printing import print_json, show
from verify.common.errors import place
from verify.common.tables import Table
from verify.model.inputs import declared_inputs
from verify.shapes import Custom

_SHARED = ("body", "file_unit", "layers", "set")


def declare(commands: Any) -> None:
    about = "list the faces of a CAD file with their numbers, to choose supports and loads"
    parser = command(commands, "faces", about, epilog="Example: kt faces examples/bracket.step --png faces.png")
    parser.add_argument("file", metavar="FILE", help="a STEP, IGES, BREP or DXF file, or a gmsh script")
    input_flags(parser, {name: declared_inputs(Custom)[name] for name in _SHARED})
    parser.flag("png", "draw the faces with their numbers", "FILE", type=Path)
    json_flag(parser)
    parser.set_defaults(run=run)


def run(options: Options) -> int:
    from verify.solving.listing import faces

    found = faces(options.file, png=options.png, **given(options, _SHARED))
    if options.json:
        print_json(found.to_dict())
        return 0
    several, solid = len(found.bodies) > 1, found.dimensions == 3
    bodies: list[tuple[str, ...]] = [(str(each.number), each.name or "", str(each.faces)) for each in found.bodies]
    rows: list[tuple[str, ...]] = [
        (
            str(face.number),
            *[str(face.body)] * several,
            face.name or "",
            face.kind,
            f"{face.radius:.5g}" if face.radius else "",
            f"{face.area:.5g}",
            place(face.centre[: found.dimensions]),
        )
        for face in found.faces
    ]
    layers: list[tuple[str, ...]] = [
        (layer.name, layer.state, str(layer.curves), str(layer.edges)) for layer in found.layers or ()
    ]
    word, size = ("face", "area (mm²)") if solid else ("edge", "length (mm)")
    show(
        found.notes,
        Table("Layers, among which --layers chooses", ("layer", "state", "curves", "edges of the part"), layers),
        Table("Bodies, of which --body chooses one", ("body", "name", f"{word}s"), bodies * several),
        Table("", (word, *["body"] * several, "name", "kind", "radius (mm)", size, "centre (mm)"), rows),
        ["", "--png FILE draws them with their numbers."] * (not options.png),
    )
    return 0
