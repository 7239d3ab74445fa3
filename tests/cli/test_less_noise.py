"""What the commands say in words: formulas are called unsafe only where it matters, and gauges state their scale."""

import re
from pathlib import Path

import numpy as np
import pytest

from verify.formulas.catalogue import Estimate, beside
from verify.studies.audit import audit, audit_table

STRIP = "holed-strip --width 20 --hole 5 --load tension"
REMOTE = "solve holed-strip --width 20 --hole 0.2 --load tension --gauge 0,15,0:0,1,0:1"


@pytest.mark.parametrize(
    ("kt_value", "error", "below", "called_unsafe"),
    [(1.99, 1e-4, True, False), (1.97, 1e-4, True, True), (1.94, 0.04, False, False), (2.1, 1e-4, False, False)],
)
def test_unsafe_means_low_by_one_percent_and_by_the_error(kt_value, error, below, called_unsafe):
    estimate = beside(Estimate("mine", kt_value, "net", True, "", ""), 2, error)
    assert (estimate.unsafe, estimate.clearly_unsafe) == (below, called_unsafe)
    (found,) = audit("mine", np.full(2, estimate.deviation), np.full(2, error), np.ones(2, dtype=bool), str)
    assert found.unsafe_share == below
    assert ("never on the unsafe side" in found.finding()) != called_unsafe
    assert audit_table([found]).rows[0][5] == ("100%" if called_unsafe else "0%")


def test_a_formula_that_is_a_little_low_is_unsafe_only_in_the_json(kt):
    """Peterson's fit gives 2.4324, where Howland has 2.436."""
    assert kt(f"solve {STRIP} --json").json["formulas"][0]["unsafe"] is True
    out = kt(f"solve {STRIP} --out out").out
    assert "unsafe" not in (out + Path("out/report.html").read_text(encoding="utf-8")).lower()


def test_a_rough_solve_prints_few_digits(kt):
    out = kt("solve holed-tube --diameter 20 --hole 4 --through --load torsion --tolerance 5%").out
    formulas, steps = out.partition("Formulas")[2].split("Convergence")
    assert not re.search(r"\.\d\d+%", formulas)
    assert not re.search(r"\d\.\d{3}", steps)


def test_a_gauge_is_a_strain_only_with_a_modulus(kt):
    """Far from a small hole the strain is 0.99 × 100 MPa ÷ 200 GPa, since the nominal stress is the net one."""
    assert "gauge × E" in kt(REMOTE + " --nominal 100").out
    reading = re.search(r"(\S+) ± \S+ microstrain", kt(REMOTE + " --nominal 100 --modulus 200GPa").out)
    assert float(reading[1]) == pytest.approx(495, rel=1e-3)
    assert "write 200GPa" in kt(REMOTE + " --nominal 100 --modulus 200").err
