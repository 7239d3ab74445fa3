import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import verify
from verify.views.contents import Surface
from verify.views.drawing import drawing
from verify.views.output import picture
from verify.views.quantities import FIELDS, Look
from verify.views.scale import colour_scale
from verify.views.scene import polydata, welded


def surface(result, field, **look):
    return drawing(result, Look(field, **look)).panels[0].surface


@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("bar", "tension"),
        ("bar", "torsion"),
        ("shoulder", "bending"),
        ("strip", "bending"),
        ("lug", None),
        ("tube", "bending"),
    ],
)
def test_the_drawn_maximum_is_the_reported_one(solved, name, load):
    result = solved(name, load)
    drawn, peak = drawing(result, Look()), (result.peak.x, result.peak.y, result.peak.z)
    assert drawn.limits[1] == pytest.approx(result.kt_net * (5884 / 80 if name == "lug" else 1), rel=result.error)
    assert drawn.mark == pytest.approx(peak, abs=0.02)
    assert len(drawn.discs) == (name == "lug")


def test_the_picture_shows_the_field_whatever_kt_says(solved):
    result = solved("bar", "tension")
    wrong = replace(result, kt_net=0.97 * result.kt_net, kt_gross=0.97 * result.kt_gross)
    assert drawing(wrong, Look()).limits[1] == pytest.approx(result.kt_net, rel=result.error)


@pytest.mark.parametrize(("name", "far", "outer"), [("bar", 35, 10), ("strip", 90, 20), ("shaft", 14, 10)])
def test_bending_has_its_sign_on_every_side_of_the_whole_part(solved, name, far, outer):
    result = solved(name, "bending")
    drawn = surface(result, "stress-yy", nominal=result.kt_gross / result.kt_net)
    remote = np.abs(drawn.points[:, 1]) > far
    assert drawn.values[remote] == pytest.approx(drawn.points[remote, 0] / outer, abs=0.03)
    assert drawn.points[:, :2].min(axis=0) == pytest.approx(-drawn.points[:, :2].max(axis=0))


def test_shear_and_displacement_are_mirrored_with_their_signs(solved):
    twisted = surface(solved("bar", "torsion"), "stress-yz", nominal=1 / 0.8**3)
    remote = np.abs(twisted.points[:, 1]) > 35
    assert twisted.values[remote] == pytest.approx(twisted.points[remote, 0] / 10, abs=2e-3)
    shear = surface(solved("plate", "tension"), "stress-xy")
    x, y = shear.points[:, 0], shear.points[:, 1]
    on_hole = np.abs(np.hypot(x, y) - 1) < 1e-6
    assert shear.values[on_hole] == pytest.approx((-(4 * x**2 - 1) * x * y)[on_hole], abs=5e-3)  # Kirsch
    stretch = surface(solved("strip", "tension"), "displacement-y")
    assert (stretch.values * stretch.points[:, 1] >= -1e-9).all()


def test_a_bar_is_round_with_a_quarter_cut_away(solved):
    points = surface(solved("bar", "tension"), "principal").points
    assert np.hypot(points[:, 0], points[:, 2]).max() == pytest.approx(10)
    assert not ((points[:, 0] > 1e-9) & (points[:, 2] < -1e-9)).any()


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_scales_to_its_unit(solved, field):
    plain, real = (
        surface(solved("strip", "tension"), field, **look).values for look in ({}, {"nominal": 100, "modulus": 2e5})
    )
    assert real == pytest.approx(
        plain * (500 if field.startswith("strain") else 5e-4 if field.startswith("disp") else 100)
    )


def test_the_picture_holds_the_scale_and_the_mark(solved):
    look = Look(mesh=True, deformed=True, gauges=(verify.Gauge(at=(10, 20), direction=(0, 1), length=8, width=4),))
    pixels = np.array(Image.open(io.BytesIO(picture(drawing(solved("strip", "tension"), look)))))[..., :3].astype(int)
    for colour in [(253, 231, 37), (232, 17, 45), (255, 47, 160)]:  # the top of viridis, the mark, the gauge
        assert (np.abs(pixels - colour).max(axis=-1) < 12).sum() > 15


def test_view_draws_a_saved_result_and_a_lone_file(kt, solved, tmp_path, monkeypatch):
    solved("strip", "tension").save("saved")
    assert kt("view saved/fields.vtu --field von-mises --png a.png --html a.html").status == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Von Mises stress / nominal net stress" in page
    assert 'src="http' not in page
    (tmp_path / "saved/fields.vtu").rename("lone.vtu")
    assert "only the modelled piece" in kt("view lone.vtu --field stress-yy --png b.png").err
    assert Image.open("a.png").size == Image.open("b.png").size

    kt("view saved --field presure --png c.png").refuses("Unknown field")
    kt("view a.html --png c.png").refuses("damaged")
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    kt("view saved").refuses("--png")


def test_a_signed_field_diverges_about_zero_and_arrows_follow_the_load(solved):
    bent, pulled = (drawing(solved("strip", load), Look()) for load in ("bending", "tension"))
    assert (colour_scale(bent).colours, sum(colour_scale(bent).limits)) == ("coolwarm", 0)
    assert (colour_scale(pulled).colours, colour_scale(pulled).limits[0]) == ("viridis", 0)
    (arrows,), (pulls,) = bent.glyphs, pulled.glyphs
    assert (np.sign(arrows.vectors[:, 1] * arrows.tails[:, 1]) == np.sign(arrows.tails[:, 0])).all()
    assert (pulls.vectors[:, 1] * pulls.tails[:, 1] > 0).all()


def test_seams_are_welded_without_the_slow_search(monkeypatch):
    """Two triangles of a square, each with corners of its own, in a plane that is flat only to within rounding."""
    monkeypatch.delattr("pyvista.PolyDataFilters.clean")
    points = np.array([[0, 0, 0], [1, 0, 1e-16], [1, 1, 1e-16], [1e-15, 0, 0], [1, 1, 0], [0, 1, 0]])
    square = welded(polydata(Surface(points, np.arange(6).reshape(2, 3), points[:, 1], np.zeros((0, 2), dtype=int))))
    assert (square.n_points, square.n_cells, square.n_open_edges) == (4, 2, 4)
    assert square["values"] == pytest.approx(square.points[:, 1])
