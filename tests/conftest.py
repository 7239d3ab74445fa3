import json
import shlex
import signal
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import verify
from verify.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# A shell starts a background job with Ctrl-C ignored, and a test sends one.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parents[1]
LUG = {"width": 20, "hole": 10, "height": 10, "thickness": 8, "pin": 9.5, "force": 5884, "modulus": 72981}
PARTS = {
    "bar": verify.NotchedBar(diameter=20, depth=2, radius=0.5, angle=60),
    "shoulder": verify.ShoulderedBar(diameter=30, small_diameter=20, radius=2),
    "strip": verify.NotchedStrip(width=40, depth=5, radius=1, angle=60),
    "plate": verify.HoledStrip(width=2000, hole=2),
    "lug": verify.Lug(**LUG, poisson=0.33, pin_modulus=206000),
    "tube": verify.HoledTube(diameter=104, bore=100, hole=17.6),
    "shaft": verify.HoledTube(diameter=20, hole=4, through=True),
}


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refuses(self, *words):
        assert self.status == 2, self
        assert not self.out
        assert len(self.err.splitlines()) == 1
        for word in words:
            assert word in self.err


@pytest.fixture(scope="session")
def solved():
    """The result for a part of PARTS, solved once for the whole suite."""
    return cache(lambda name, load=None: verify.solve(PARTS[name], load))


@pytest.fixture
def lug():
    return lambda **changes: verify.Lug(**LUG | {"rigid_pin": "pin_modulus" not in changes} | changes)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def kt(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in a folder of its own."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        try:
            status = main([*shlex.split(command), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def custom(tmp_path):
    def solve(text, load=None, **inputs):
        (path := tmp_path / "a pièce.geo").write_text(text)
        return verify.solve(verify.Custom(**{"geometry": path, "model": "plane-stress"} | inputs), load)

    return solve


@pytest.fixture(scope="session")
def plate(tmp_path_factory):
    """Write a script for a polygon with round holes (x, y, radius). Its edges are numbered in order, then its holes."""

    def write(corners, holes=(), depth=None):
        count, lines = len(corners), ['SetFactory("OpenCASCADE");']
        lines += [f"Point({n}) = {{{x!r}, {y!r}, 0}};" for n, (x, y) in enumerate(corners, 1)]
        lines += [f"Line({n}) = {{{n}, {n % count + 1}}};" for n in range(1, count + 1)]
        lines.append(f"Curve Loop(1) = {{1:{count}}};")
        for n, (x, y, radius) in enumerate(holes, 1):
            lines.append(
                f"Circle({count + n}) = {{{x!r}, {y!r}, 0, {radius!r}}}; Curve Loop({n + 1}) = {{{count + n}}};"
            )
        lines.append(f"Plane Surface(1) = {{1:{len(holes) + 1}}};")
        if depth:
            lines.append(f"Extrude{{0, 0, {depth}}}{{Surface{{1}};}}")
        (path := tmp_path_factory.mktemp("plate") / "plate.geo").write_text("\n".join(lines) + "\n")
        return path

    return write
