"""A drawing's layers and unit, through the commands, Python, cases and sweeps."""

import json

import pytest

import verify

PULLED = "--model plane-stress --apply 'x=0+x=80: pressure -100'"
HOWLAND = 324.8  # a hole of a quarter of the strip's width, under 100 MPa


def strip(space):
    space.add_lwpolyline([(0, 0), (80, 0), (80, 20), (0, 20)], close=True, dxfattribs={"layer": "Außen"})
    space.add_circle((40, 10), 2.5)


def scrap(space):
    space.add_line((0, -9), (80, -9), dxfattribs={"layer": "[red] 1"})


def frame(space):
    space.add_lwpolyline([(-50, -50), (150, -50), (150, 90), (-50, 90)], close=True, dxfattribs={"layer": "FRAME"})


def header(name, value):
    return lambda space: space.doc.header.__setitem__(name, value)


def test_faces_lists_the_layers(kt, dxf):
    path = dxf(strip, frame)
    assert kt("faces --json", path).json["layers"] == [
        {"name": "Außen", "state": "on", "curves": 1, "edges": 4},
        {"name": "0", "state": "on", "curves": 1, "edges": 1},
        {"name": "FRAME", "state": "on", "curves": 1, "edges": 0},
    ]
    assert "--layers chooses" in kt("faces", path).out
    assert [face.number for face in verify.faces(path, layers=["frame"]).faces] == [6, 7, 8, 9]


def test_layers_serve_as_flag_argument_and_key(kt, dxf, tmp_path):
    path = dxf(strip, scrap)
    kt(f"solve custom {PULLED} --geometry", path).refuses("is open", "'[red] 1' with layers")
    solved = kt(f"solve custom {PULLED} --layers 'außen, 0' --json --out out --geometry", path).json
    assert solved["peak_stress"] == pytest.approx(HOWLAND, rel=1e-3)
    assert "Left out of part.dxf: 1 line on layer '[red] 1' (not among the chosen layers)." in solved["notes"]
    assert verify.load(tmp_path / "out").shape.layers == ("außen", "0")

    inputs = {"geometry": str(path), "model": "plane-stress", "apply": "x=0+x=80: pressure -100"}
    keys = inputs | {"shape": "custom", "layers": ["Außen", 0], "expected": HOWLAND}
    case = "".join(f"{name} = {json.dumps(value)}\n" for name, value in keys.items())
    (tmp_path / "case.toml").write_text(case)
    assert kt("verify case.toml").status == 0
    swept = verify.sweep("custom", **inputs, layers="Außen,0", out="swept")
    assert swept.columns["peak_stress"] == pytest.approx([HOWLAND], rel=1e-3)


def test_a_bad_choice_of_layers_gets_one_sentence(kt, dxf, root):
    path = dxf(strip, frame)
    kt("faces --layers FRAMES", path).refuses("did you mean 'FRAME'")
    kt("faces --layers ,", path).refuses("names no layer")
    kt("faces --layers Defpoints", path).refuses("no outline", "not among the chosen layers")
    kt("faces --layers 0", root / "examples/bracket.step").refuses("Only a DXF drawing")


@pytest.mark.parametrize(
    ("code", "millimetres"),
    [(2, 304.8), (3, 1_609_344), (12, 1e-6), (15, 1e4), (21, 1_200_000 / 3937), (22, 25.4000508)],
)
def test_each_unit_of_a_drawing(dxf, code, millimetres):
    found = verify.faces(dxf(strip, header("$INSUNITS", code)))
    assert found.faces[0].area == pytest.approx(80 * millimetres, rel=1e-8)


@pytest.mark.parametrize(
    ("code", "measurement", "note"),
    [
        (4, 0, "part.dxf was read in mm, as it states."),
        (0, 1, "part.dxf was read in mm, since it states no unit, so the part is 80 mm long"),
        (
            0,
            0,
            "WARNING: part.dxf was read in in, since it states no unit but is set up as imperial, so the part is 2.",
        ),
        (
            1,
            1,
            "WARNING: part.dxf was read in in, as it states, although it is set up as metric, so the part is 2.032 m",
        ),
        (6, 1, "WARNING: part.dxf was read in m, as it states, so the part is 80 m long"),
        (13, 1, "WARNING: part.dxf was read in µm, as it states, so the part is 0.08 mm long"),
    ],
)
def test_a_doubtful_unit_stands_beside_the_parts_size(dxf, code, measurement, note):
    path = dxf(strip, header("$MEASUREMENT", measurement), units=code)
    assert verify.faces(path).notes[0].startswith(note)
    assert verify.faces(path, file_unit="mm").notes == ("part.dxf was read in mm, as file_unit says.",)


def test_a_solve_gives_the_thickness_beside_a_doubtful_size(dxf):
    part = verify.Custom(geometry=dxf(strip, units=6), model="plane-stress", thickness=5, apply="2+4: pressure -1")
    assert any("80 m long and 5 mm thick" in note for note in verify.solve(part, tolerance=0.05).notes)
