import numpy as np
import pytest

from verify import Gauge, InputError


def test_a_remote_gauge_reads_beam_theory(solved):
    tube = solved("tube", "bending")
    net = 100 * tube.kt_gross / tube.kt_net
    for at, direction, strain in [
        ((52, 700, 0), (0, 1, 0), 500e-6),
        ((-26, -700, -45.033), (0, 1, 0), -250e-6),
        ((52, 700, 0), (0, 0, 1), -150e-6),
    ]:
        gauge = Gauge(at=at, direction=direction, length=2, width=1)
        assert tube.gauge(gauge, net, "200 GPa") == pytest.approx(strain, rel=5e-3)


def test_a_long_gauge_follows_a_round_bar(solved):
    """The mean of −ν cos θ over a quarter turn."""
    gauge = Gauge(at=(10, 35, 0), direction=(0, 0, 1), length=10 * np.pi / 2)
    assert solved("bar", "bending").gauge(gauge, 1 / 0.8**3) == pytest.approx(-0.3 * np.sinc(0.25), rel=2e-3)


def test_a_gauge_at_45_degrees_reads_the_shear(solved):
    readings = [
        solved("bar", "torsion").gauge(Gauge(at=(0, -35, -10), direction=(side, 1, 0), length=3, width=2), 1 / 0.8**3)
        for side in (1, -1)
    ]
    assert sorted(readings) == pytest.approx([-1.3, 1.3], rel=2e-3)


def test_gauges_on_a_plates_face_and_edge_read_kirschs_mean(solved):
    plate, gross = solved("plate", "tension"), 1000 / 999
    x = np.linspace(1.1, 2.1, 2001)
    strain = 1 + x**-2 / 2 + 1.5 * x**-4 - 0.3 * 1.5 * (x**-2 - x**-4)
    assert plate.gauge(Gauge(at=(1.6, 0), direction=(0, 1), length=0, width=1), gross) == pytest.approx(
        strain.mean(), rel=3e-3
    )
    assert plate.gauge(Gauge(at=(-1, 0), direction=(0, 1), length=1), gross) == pytest.approx(
        1 + 2 * np.sin(1), rel=3e-3
    )


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"at": (53, 100, 0)}, "off the surface"),
        ({"at": (52, 9.5, 0), "length": 3}, "over an edge"),
        ({"direction": (1, 0, 0)}, "out of the surface"),
        ({"direction": (0, 0, 0)}, "points nowhere"),
        ({"length": -1}, "negative"),
    ],
)
def test_a_gauge_that_cannot_be_laid_is_refused(solved, inputs, words):
    with pytest.raises(InputError, match=words):
        solved("tube", "bending").gauge(Gauge(**{"at": (52, 100, 0), "direction": (0, 1, 0), "length": 1} | inputs))
