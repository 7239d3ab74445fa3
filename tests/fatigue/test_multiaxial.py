import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from verify.fatigue import combined, material, multiaxial
from verify.fatigue.materials import MATERIALS
from verify.studies.papers.multiaxial import worked_results

STEEL = material("steel-a", fatigue_limit=200)
stresses = st.tuples(*[st.integers(-300, 300)] * 3)


def test_the_worked_results_as_recomputed_independently():
    assert [row.computed for row in worked_results().rows] == pytest.approx(
        [1.883, 1.972, 1.662, 1.519, 1.673, 1.554, 2.517, 2.217], abs=2e-3
    )


@pytest.mark.parametrize("name", MATERIALS)
def test_each_material_meets_the_limits_of_table_1(name):
    chosen = material(name, fatigue_limit=1)
    strength = (8 / chosen.rho / (1 if name == "cast-iron" else 1.73)) ** 0.5
    amplitudes, means = (
        [1, chosen.pulsating / 2, chosen.compressive / 2, 0],
        [0, chosen.pulsating / 2, -chosen.compressive / 2, strength],
    )
    factors = multiaxial(chosen, np.outer(amplitudes, [0, 1, 0]), np.outer(means, [0, 1, 0])).safety_factor
    # Cast iron's limit curve runs along the line of pulsating compression, and first meets it at two thirds.
    assert np.delete(factors, [2] * (name == "cast-iron")) == pytest.approx(1, abs=0.025)


def test_beyond_the_pulsating_limit_equation_19_holds():
    mean, ultimate, half = 1.5, 2.15 / 1.025**0.5, 1.635 / 2
    static = 1.025 * mean**2 * (1 + 0.73 * (mean - half) / (ultimate - half))
    amplitude = ((8 - static) / (8 * (1 + 0.4121 * mean / half - 0.0461 * (mean / half) ** 2))) ** 0.5
    assert multiaxial(STEEL, [200 * amplitude, 0, 0], [200 * mean, 0, 0]).safety_factor == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("name", [None, "cast-iron"])
def test_constants_from_a_users_tests_give_those_tests_back(name):
    own = material(name, fatigue_limit=200, strength=520, pulsating_limit=320, compressive_limit=560, shear_limit=130)
    amplitudes, means = (
        [[160, 0, 0], [280, 0, 0], [130, -130, 0], [0, 0, 0]],
        [[160, 0, 0], [-280, 0, 0], [0, 0, 0], [520, 0, 0]],
    )
    assert multiaxial(own, amplitudes, means).safety_factor == pytest.approx(1, abs=1e-6)


@given(st.sampled_from(list(MATERIALS)), stresses, stresses, st.permutations(range(3)))
def test_the_factor_scales_and_ignores_the_order_and_the_phase(name, amplitude, mean, order):
    chosen, amplitude, mean = material(name, fatigue_limit=200), np.array(amplitude), np.array(mean)
    factor = multiaxial(chosen, amplitude, mean).safety_factor
    assert factor > 0
    assert multiaxial(chosen, -2 * amplitude[order], 2 * mean[order]).safety_factor == pytest.approx(
        factor / 2, rel=1e-6
    )


def test_reversed_loads_on_a_part_follow_von_mises(solved, tmp_path):
    """With n = 1 and no mean, the criterion is von Mises's, and at the root the two loads' tensors are orthogonal."""
    bending, torsion = solved("bar", "bending"), solved("bar", "torsion")
    field = combined(STEEL, [(bending, 40, 0), (torsion, 20, 0)])
    assert field.safety_factor == pytest.approx(
        200 / np.hypot(40 * bending.kt_von_mises, 3**0.5 * 20 * torsion.kt_net), rel=3e-3
    )
    assert np.abs(field.position) == pytest.approx((8, 0, 0), abs=0.02)
    field.plot(png=tmp_path / "safety.png")
    assert (tmp_path / "safety.png").stat().st_size > 10_000


def test_different_axes_of_mean_and_amplitude_are_refused(solved):
    bending = solved("bar", "bending")
    assert (
        1
        < combined(STEEL, [(bending, 40, 0), (solved("bar", "tension"), 0, 20)]).safety_factor
        < 200 / 40 / bending.kt_von_mises
    )
    with pytest.raises(verify.InputError, match="different principal axes"):
        combined(STEEL, [(bending, 40, 0), (solved("bar", "torsion"), 0, 20)])


def test_the_command(kt, tmp_path):
    command = "fatigue multiaxial --fatigue-limit 200 "
    run = kt(command + "--material steel-a --amplitude -100,100,0 --json --png haigh.png")
    assert run.json["safety_factor"] == pytest.approx(2 / 3**0.5)
    assert (tmp_path / "haigh.png").exists()
    assert kt(command + "--material steel-a --amplitude 0,0,0 --json").json["safety_factor"] is None
    assert "1 is assumed" in kt(command + "--material steel-c --amplitude 100,50,0").out
    kt(command + "--material steel --amplitude 1,0,0").refuses("did you mean")
    kt(command + "--material steel-a --amplitude 1,0").refuses("three principal")
    kt(command + "--amplitude 1,0,0").refuses("Give a material")
