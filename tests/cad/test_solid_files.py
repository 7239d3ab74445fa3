"""IGES bodies and units, and STEP files that are marked or packed, against exact areas and volumes."""

import codecs
import gzip
import math
import zipfile
from collections import Counter

import pytest

import verify
from verify.meshing.cad import open_geometry
from verify.meshing.host import running_gmsh
from verify.meshing.script import Script


def box(*place_and_size):
    return lambda occ: occ.addBox(*place_and_size)


def ball(x, radius):
    return lambda occ: occ.addSphere(x, 5, 5, radius)


def cut(tool):
    return lambda occ: occ.cut([(3, 1)], [(3, tool(occ))])


def pin(occ):
    return occ.addCylinder(5, 5, 0, 0, 0, 10, 2)


BLOCK = box(0, 0, 0, 20, 10, 10)
BALL = 4 / 3 * math.pi
BODIES = {
    "two cavities": ([BLOCK, cut(ball(5, 3)), cut(box(12, 2, 2, 4, 4, 4))], [2000 - 27 * BALL - 64]),
    "a ball in a cavity": ([BLOCK, cut(ball(5, 3)), ball(5, 1)], [2000 - 27 * BALL, BALL]),
    "apart": ([BLOCK, cut(ball(5, 3)), box(30, 0, 0, 1, 2, 3)], [2000 - 27 * BALL, 6]),
    "face to face": ([BLOCK, box(20, 0, 0, 5, 10, 10)], [2000, 500]),
    "a pin in its hole": ([BLOCK, cut(pin), pin], [2000 - 40 * math.pi, 40 * math.pi]),
    "overlapping": ([BLOCK, ball(19, 2)], [2000, 8 * BALL]),
}


@pytest.mark.parametrize("name", BODIES)
def test_the_bodies_and_cavities_of_loose_faces(solid, name):
    steps, volumes = BODIES[name]
    path = solid("part.igs", *steps)
    with running_gmsh() as gmsh:
        gmsh.option.setNumber("General.Terminal", 0)
        open_geometry(gmsh, Script(path, {}, 3))
        assert [gmsh.model.occ.getMass(*body) for body in gmsh.model.getEntities(3)] == pytest.approx(volumes, rel=1e-5)
    found = verify.faces(path)
    twin = verify.faces(solid("part.step", *steps))
    assert [face.number for face in found.faces] == list(range(1, len(twin.faces) + 1))
    for ours, theirs in zip(found.faces, twin.faces, strict=True):
        assert (ours.body, *ours.centre) == pytest.approx((theirs.body, *theirs.centre), abs=1e-4)
    assert not any("WARNING" in note for note in found.notes)


def test_a_body_that_touches_another_can_be_chosen(solid):
    found = verify.faces(solid("part.igs", *BODIES["face to face"][0]), body=2)
    assert Counter(round(face.area) for face in found.faces) == {100: 2, 50: 4}


def test_a_loose_face_is_named_and_an_open_body_is_refused(kt, solid):
    sketch = verify.faces(solid("part.igs", BLOCK, lambda occ: occ.addRectangle(0, 0, 30, 5, 5)))
    assert (len(sketch.faces), "1 face that bounds no solid" in sketch.notes[0]) == (6, True)

    def open_up(occ):
        occ.remove([(3, 1)])
        occ.remove([(2, 1)])

    kt("faces", solid("open.igs", BLOCK, open_up, ball(5, 3))).refuses("open shell")


def with_unit(path, flag, name):
    lines = path.read_text().splitlines()
    text = "".join(line[:72].rstrip() for line in lines if line[72] == "G")
    assert ",2,2HMM," in text
    text = text.replace(",2,2HMM,", f",{flag},{len(name)}H{name},")
    section = [f"{text[start : start + 72]:72}G{row:07}" for row, start in enumerate(range(0, len(text), 72), 1)]
    path.write_text("\n".join([lines[0], *section, *(line for line in lines if line[72] in "DPT"), ""]))
    return path


@pytest.mark.parametrize(
    ("flag", "name", "unit", "millimetres"),
    [(3, "INCH", "in", 25.4), (3, "CM", "cm", 10), (3, "in", "in", 25.4), (3, "YD", "yd", 914.4), ("", "CM", "cm", 10)],
)
def test_an_iges_unit_that_is_given_by_name(solid, flag, name, unit, millimetres):
    path = with_unit(solid("part.igs", box(0, 0, 0, 1, 1, 1)), flag, name)
    for given, side in ((None, millimetres), ("ft", 304.8)):
        found = verify.faces(path, file_unit=given)
        assert (found.file_unit, found.faces[0].area) == (given or unit, pytest.approx(side**2))


@pytest.mark.parametrize(("flag", "name"), [(2, "IN"), (3, "ELLE")])
def test_a_doubtful_iges_unit_stands_beside_the_parts_size(solid, flag, name):
    (note,) = verify.faces(with_unit(solid("part.igs", BLOCK), flag, name)).notes
    assert note.startswith("WARNING: ")
    assert "20 mm long" in note


def zipped(path, method=zipfile.ZIP_DEFLATED, **members):
    with zipfile.ZipFile(path, "w", method) as archive:
        for suffix, content in members.items():
            archive.writestr(f"part.{suffix}", content)
    return path


def test_a_step_file_that_is_marked_or_packed(solid, tmp_path):
    plain = solid("plain.step", BLOCK, cut(pin))
    data = plain.read_bytes()
    files = {
        "marked.step": codecs.BOM_UTF8 + data,
        "wide.stp": data.decode().encode("utf-16"),
        "packed.stpZ": gzip.compress(codecs.BOM_UTF8 + data),
        "zipped.STPZ": zipped(tmp_path / "a.zip", txt="read me", stp=data).read_bytes(),
    }
    faces = verify.faces(plain).faces
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        assert verify.faces(tmp_path / name).faces == faces
    (tmp_path / "merging.geo").write_text('SetFactory("OpenCASCADE"); Merge "marked.step";\n')
    assert len(verify.faces(tmp_path / "merging.geo").faces) == len(faces)


def test_a_bad_packed_file_gets_one_sentence(kt, tmp_path):
    huge = b"ISO-10303-21;" + bytes(31_000_000)
    files = {
        "size limit of 30 MB when it is unpacked": gzip.compress(huge, 1),
        "size limit of 30 MB when": zipped(tmp_path / "a.zip", stp=huge).read_bytes(),
        "cannot be unpacked": gzip.compress(b"ISO-10303-21;" * 99)[:-12],
        "holds 2 files": zipped(tmp_path / "b.zip", stp="a", step="b").read_bytes(),
        "unusual method": zipped(tmp_path / "c.zip", zipfile.ZIP_BZIP2, stp="a").read_bytes(),
        "no STEP file": gzip.compress(b"hello"),
    }
    for words, content in files.items():
        (tmp_path / "part.stpZ").write_bytes(content)
        kt("faces part.stpZ").refuses(words)
