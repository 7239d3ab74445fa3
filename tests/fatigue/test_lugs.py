import pytest

import verify
from verify import fatigue
from verify.common.units import KGF


def test_heywood_gives_the_papers_example():
    strengths = [
        fatigue.heywood(life=life, ratio=0, strength=45 * KGF, kt=2.75, hole=10) / (45 * KGF)
        for life in (5e4, 1e5, 3e5, 1e6, 3e6, 1e7)
    ]
    assert strengths == pytest.approx([0.272, 0.233, 0.187, 0.152, 0.130, 0.113], abs=6e-4)


def test_life_and_strength_are_each_others_inverse(lug):
    first = fatigue.lug(verify.solve(lug()), strength=441, life=2e5, ratio=0.1)
    again = fatigue.lug(verify.solve(lug(force=first.heywood.max_force)), strength=441, ratio=0.1)
    assert again.heywood.life_at_force == pytest.approx(2e5)
    assert first.heywood.kt == pytest.approx(2.69, abs=0.015)  # NGSolve, at ν = 0.33


def test_eta_is_put_back_on_the_scale_of_their_kt(solved):
    factor = fatigue.lug(solved("lug"), strength=441).ikeda
    assert (factor.kf, factor.kf_rescaled) == pytest.approx((0.59 * 4.185, 0.59 * 4.6), rel=2e-3)


def test_fretting(kt, tmp_path):
    """The paper's section 5.3.2: 8 kgf/mm² on a 9.96 mm pin, 8 mm thick."""
    command = f"fatigue lug {verify.Lug.example} --strength 441 "
    close, none = (kt(command + f"--pin {pin} --json --png sn.png").json["fretting"] for pin in (9.96, 10))
    assert close["largest_safe_force"] == pytest.approx(8 * 8 * 9.96 * KGF)
    assert (close["over_limit"], close["contact_reaches_peak"], none["over_limit"], none["contact_reaches_peak"]) == (
        False,
        False,
        True,
        True,
    )
    assert (tmp_path / "sn.png").read_bytes().startswith(b"\x89PNG")
    assert "not an aluminium" in kt(command + "--modulus 210GPa").out
    kt(command + "--ratio 1").refuses("ratio")
