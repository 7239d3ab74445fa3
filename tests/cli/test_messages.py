"""Messages lead to the user's problem, and what looks like a slip gets a warning."""

import base64
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import pint
import pytest

import verify

STRIP = "holed-strip --width 20 --load tension "
CASE = 'shape = "holed-strip"\nwidth = 20\nhole = [2, 4]\nload = "tension"\nexpected = 2.6\n'


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--colour 1", "--help"), ("--bore 1", "a holed-strip has no bore"), ("--widht 1", "did you mean '--width'")],
)
def test_a_name_is_suggested_only_where_it_is_likely(kt, flags, words):
    kt(f"solve {STRIP} --hole 5 {flags}").refuses(words)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"solve {STRIP} --hole 5 --hole 6", "--hole is given twice"),
        (f"solve {STRIP} --hole 5 --out ''", "current folder"),
        (f"sweep {STRIP} --hole 0.1,0.2in --out out", "0.1 has no unit and is read in mm"),
        (f"sweep {STRIP} --hole 5 --formula 9**9**9 --out out", "no finite value"),
        ("formula notched-bar --diameter 20 --depth 2 --radius 1 --angle 60grad --load tension", "German"),
        ("verify half.toml", "allows 50%"),
    ],
)
def test_a_likely_slip_works_with_a_warning(kt, command, words):
    Path("half.toml").write_text(CASE + "within = 0.5")
    run = kt(command)
    assert run.status == 0
    assert words in run.err + run.out


def test_labels_stay_text(kt):
    checks = '[[check]]\nname = "_lead"\n[[check]]\nname = "\\u001b[31mred"\n[[chart]]\nx = "hole"\nby = "name"'
    Path("case.toml").write_text(CASE + checks)
    assert "\x1b" not in kt("verify case.toml --out out").out
    pictures = re.findall(r"svg\+xml;base64,([^\"]+)", Path("out/report.html").read_text(encoding="utf-8"))
    text = "".join("".join(ElementTree.fromstring(base64.b64decode(svg)).itertext()) for svg in pictures)
    assert "_lead" in text
    assert "\\x1b[31mred" in text


def test_a_fit_can_be_used_from_a_terminal_without_unicode(tmp_path):
    verify.sweep("holed-strip", "tension", width=20, hole="1:15:15", out=tmp_path)
    command = [sys.executable, "-m", "verify", "fit", tmp_path, "--target", "0.01%"]
    out = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True).stdout
    assert b"u^2" in out
    assert b"?" not in out


def test_a_field_from_elsewhere_is_not_called_damaged(kt):
    meshio.write("other.vtu", meshio.Mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [("triangle", [[0, 1, 2]])]))
    kt("view other.vtu --png a.png").refuses("is not a fields.vtu")


def test_quantities_are_converted_wherever_numbers_are_taken(solved, tmp_path):
    units, result = pint.UnitRegistry(), solved("bar", "tension")
    assert result.below_root([0.1] * units.cm) == pytest.approx(result.below_root([1]))
    steel = verify.fatigue.material("steel-a", fatigue_limit=200)
    assert verify.fatigue.multiaxial(steel, [0.1, 0, 0] * units.GPa).safety_factor == pytest.approx(2)
    done = verify.sweep("holed-strip", "tension", width=20, hole=0.2 * units.inch, out=tmp_path)
    assert done.columns["hole"] == pytest.approx([5.08])
