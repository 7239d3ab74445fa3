import math

import numpy as np
import pytest

import verify


def shaft(occ):
    """30 to 20 mm along y, with a fillet of 2 mm."""
    body = occ.fuse([(3, occ.addCylinder(0, 2, 0, 0, 50, 0, 15))], [(3, occ.addCylinder(0, -40, 0, 0, 42, 0, 10))])[0]
    root = occ.getEntitiesInBoundingBox(-10.1, 1.9, -10.1, 10.1, 2.1, 10.1, 1)
    occ.fillet([body[0][1]], [tag for _, tag in root], [2])


def plate(occ):
    occ.cut([(3, occ.addBox(-30, -120, -3, 60, 240, 6))], [(3, occ.addCylinder(0, 0, -4, 0, 0, 8, 3))])


def tube(occ):
    occ.cut([(3, occ.addCylinder(0, 0, 0, 0, 10, 0, 20))], [(3, occ.addCylinder(0, -1, 0, 0, 12, 0, 10))])


def test_a_whole_shaft_at_a_skew_angle_is_the_shouldered_bar(solid, skew):
    moment = f"{skew.near(0, -40, 0)}: moment {skew.vector(0, 0, 100, unit='Nm')}"
    part = verify.Custom(
        geometry=solid("shaft.step", shaft, skew.move),
        fix=skew.near(0, 52, 0),
        apply=moment,
        nominal=1e5 * 32 / math.pi / 20**3,
    )
    result = verify.solve(part, tolerance=0.01)
    assert result.converged
    assert [spot.kt for spot in result.hot_spots[:2]] == pytest.approx([1.80025] * 2, rel=5e-3)  # NGSolve
    assert {spot.sense for spot in result.hot_spots[:2]} == {"tension", "compression"}
    assert [(each.kind, each.artefact) for each in result.singular] == [("edge of a clamp", True)]
    assert result.reactions[0].moment == pytest.approx(-np.array(result.applied[0].moment), abs=1)
    assert np.linalg.norm(result.reactions[0].moment) == pytest.approx(1e5, rel=1e-5)


def test_a_skew_plate_under_loads_that_balance_needs_no_support(solid, skew):
    pulls = [f"{skew.near(0, 120 * side, 0)}: force {skew.vector(0, 36 * side, 0, unit='kN')}" for side in (1, -1)]
    result = verify.solve(verify.Custom(geometry=solid("plate.step", plate, skew.move), apply=pulls), tolerance=0.01)
    assert [spot.stress for spot in result.hot_spots[:2]] == pytest.approx([316.955] * 2, rel=result.error)  # NGSolve
    assert (result.converged, result.singular, result.reactions, result.kt_net) == (True, (), (), None)
    assert not any("close enough" in note for note in result.notes)


@pytest.mark.parametrize("name", ["tube.step", "tube.igs", "tube.brep"])
def test_a_curved_frictionless_support_holds_along_its_normal_alone(name, solid, skew, calculix, tmp_path):
    """Lamé's cylinder in a rigid sleeve, in plane stress: the hoop stress is A + B / r², with no strain outside."""
    ratio = -0.7 / 1.3 * 20**2
    radial, hoop = (10 * (1 + sign * ratio / 15**2) / (ratio / 10**2 - 1) for sign in (-1, 1))
    bore, sleeve = (
        "+".join(skew.near(0.6 * side * radius, 5, 0.8 * radius) for side in (1, -1)) for radius in (10, 20)
    )
    part = verify.Custom(geometry=solid(name, tube, skew.move), slide=sleeve, apply=f"{bore}: pressure 10")
    result = verify.solve(part, tolerance=0.04)
    assert np.linalg.eigvalsh(result.stress(skew.point(9, 5, 12))) == pytest.approx(sorted([radial, 0, hoop]), abs=0.1)
    assert (result.peak_stress, result.singular) == (pytest.approx(10, rel=result.error), ())

    def on_the_sleeve(points):
        return np.linalg.norm(np.cross(points - skew.shift, skew.point(0, 1, 0) - skew.shift), axis=1) > 19.9

    if name == "tube.step":
        pressure = 10 * (1 - ratio / 20**2) / (1 - ratio / 10**2)
        assert calculix(result.save(tmp_path / "out"), on_the_sleeve) == pytest.approx(pressure, rel=0.03)


def test_a_file_in_inches_is_read_in_inches(solid):
    path = solid("tube.step", tube)
    text, si = path.read_text(), "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
    inch = "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );\n#9002 = " + si
    inch += "\n#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);"
    path.write_text(text.replace(si, inch + "\n#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"))
    for given, unit, radius in ((None, "in", 508), ("cm", "cm", 200)):
        found = verify.faces(path, file_unit=given)
        assert (found.file_unit, max(face.radius or 0 for face in found.faces)) == (unit, pytest.approx(radius))


def test_faces_are_listed_and_drawn(kt, solid, tmp_path):
    found = kt("faces --json --png faces.png", solid("tube.step", tube)).json
    bore = next(face for face in found["faces"] if face["radius"] == 10)
    assert (bore["kind"], bore["area"], bore["centre"]) == (
        "cylinder",
        pytest.approx(200 * math.pi),
        pytest.approx([0, 5, 0]),
    )
    assert sorted(face["kind"] for face in found["faces"]) == ["cylinder"] * 2 + ["plane"] * 2
    assert (tmp_path / "faces.png").stat().st_size > 10_000


def test_an_assembly_lists_its_bodies_and_solves_the_chosen_one(kt, solid):
    path = solid("two.step", lambda occ: occ.addBox(50, 0, 0, 5, 5, 5), tube)
    assert [body["faces"] for body in kt("faces --json", path).json["bodies"]] == [6, 4]
    command = "solve custom --apply 'near(0,5,0): pressure 3' --json --geometry"
    kt(command, path).refuses("2 bodies", "body")
    kt(command, path, "--body", 3).refuses("no one body '3'")
    bore = next(face.number for face in verify.faces(path).faces if face.radius == 10)
    run = kt(command.replace("near(0,5,0)", str(bore)), path, "--body", 2, "--tolerance", "4%")
    assert run.json["peak_stress"] == pytest.approx(5, rel=run.json["error"])  # Lamé


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--fix 1", "needs a load"),
        ("--fix 99 --apply '1: pressure 1'", "no face 99"),
        ("--fix x=3 --apply '1: pressure 1'", "No flat face"),
        ("--fix top --apply '1: pressure 1'", "named 'top'"),
        ("--apply 'near(500,0,0): pressure 1'", "is near"),
        ("--apply 'near(20,0,0): pressure 1'", "as near to"),
        ("--apply 'y=0: force 0,1kN,0'", "free to move along y"),
        ("--slide y=0 --apply 'y=10: moment 0,5Nm,0'", "free to turn about y"),
        ("--fix y=0 --apply 'y=0: force 0,1,0'", "both fix and apply"),
        ("--fix y=0 --apply 'y=10: force 5,1kN,0'", "only a zero"),
        ("--fix y=0 --apply 'y=10: moment 0,5,0'", "no unit"),
        ("--fix y=0 --apply 'y=10: forse 0,5,0'", "did you mean 'force'"),
        ("--fix y=0 --apply 'y=10: force 0,0,0'", "are zero"),
        ("--fix y=0 --apply 'near(10,5,0): bearing 1kN,1kN,0'", "along its axis"),
        ("--mirror 'near(20,5,0)' --apply 'y=10: pressure 1'", "is curved"),
        ("--fix y=0 --apply 'y=10: pressure 1' --force 5", "through apply"),
        ("--fix y=0 --apply 'y=10: pressure 1' --model plane-stress", "leave out model"),
    ],
)
def test_bad_input_gets_one_sentence(flags, words, kt, solid):
    kt(f"solve custom {flags} --geometry", solid("tube.step", tube)).refuses(words)


def open_box(occ):
    occ.remove([(3, occ.addBox(0, 0, 0, 1, 2, 3))])
    occ.remove([(2, 6)])


def test_a_file_that_holds_no_solid_is_refused(kt, solid, tmp_path):
    whole = solid("tube.step", tube).read_bytes()
    files = {
        "empty.step": (b"", "is empty"),
        "cut.step": (whole[: len(whole) // 2], "damaged"),
        "gutted.step": (whole[:400] + whole[-600:], "damaged"),
        "part.stl": (b"solid", "no curvature"),
        "huge.step": (bytes(31_000_000), "size limit"),
        "text.dxf": (b"hello", "damaged"),
    }
    for name, (content, words) in files.items():
        (tmp_path / name).write_bytes(content)
        kt("faces", name).refuses(words)
    kt("solve custom --fix 1 --apply '2: pressure 1' --geometry", solid("open.step", open_box)).refuses("open shell")


@pytest.mark.parametrize(
    ("shape", "load", "within"),
    [
        (verify.HoledStrip(width=20, hole=10), "tension", 0.005),
        (verify.NotchedStrip(width=40, depth=5, radius=1), "bending", 0.005),
        (
            verify.Lug(width=20, hole=10, height=10, thickness=8, pin=9.5, force=800, modulus=72e3, rigid_pin=True),
            None,
            0.01,
        ),
        (verify.HoledTube(diameter=20, hole=8, through=True), "torsion", 0.03),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_calculix_solves_the_deck_to_our_value(shape, load, within, calculix, tmp_path):
    result = verify.solve(shape, load)
    peak = np.array([result.peak.x, result.peak.y, result.peak.z])
    found = calculix(result.save(tmp_path), lambda points: np.linalg.norm(points - peak, axis=1) < 2)
    assert found == pytest.approx(result.peak_stress or result.kt_net or result.kt_gross, rel=within)
