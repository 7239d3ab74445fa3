import shutil
import subprocess
from functools import partial

import ezdxf
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from verify.meshing.host import running_gmsh

SKEW = Rotation.from_rotvec([0.4, -0.7, 0.5])


class Skew:
    """A place far from the origin, square to no axis."""

    shift = np.array([310.0, -120, 45])

    def point(self, *point):
        return SKEW.apply(point) + self.shift

    def near(self, *point):
        return "near({:.7g},{:.7g},{:.7g})".format(*self.point(*point))

    def vector(self, *vector, unit=""):
        return ",".join(f"{value:.6g}{unit}" for value in SKEW.apply(vector))

    def move(self, occ):
        axis = SKEW.as_rotvec()
        occ.rotate(occ.getEntities(3), 0, 0, 0, *axis, np.linalg.norm(axis))
        occ.translate(occ.getEntities(3), *self.shift)


@pytest.fixture
def skew():
    return Skew()


@pytest.fixture
def solid(tmp_path):
    def export(name, *steps):
        with running_gmsh() as gmsh:
            gmsh.option.setNumber("General.Terminal", 0)
            for step in steps:
                step(gmsh.model.occ)
            gmsh.model.occ.synchronize()
            gmsh.write(str(tmp_path / name))
        return tmp_path / name

    return export


@pytest.fixture
def dxf(tmp_path):
    def draw(*steps, units=4):
        document = ezdxf.new(units=units, setup=["linetypes"])
        for step in steps:
            step(document.modelspace())
        document.saveas(path := tmp_path / "part.dxf")
        return path

    return draw


@pytest.fixture
def calculix():
    """The largest principal stress at any node that `keep` accepts, from a folder's model.inp."""

    def run(folder, keep=lambda points: slice(None)):
        assert shutil.which("ccx"), "install calculix-ccx, as 'make test' does"
        done = subprocess.run(["ccx", "model"], cwd=folder, capture_output=True, text=True, check=True)
        assert "ERROR" not in done.stdout, done.stdout[-800:]
        text = (folder / "model.frd").read_text()
        nodes, stresses = map(partial(_block, text), ("    2C", " -4  STRESS"))
        points = np.array([nodes[number] for number in stresses])
        tensors = np.array(list(stresses.values()))[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
        return np.abs(np.linalg.eigvalsh(tensors[keep(points)])).max()

    return run


def _block(text, title):
    lines = [line for line in text.partition(title)[2].partition("\n -3")[0].splitlines() if line.startswith(" -1")]
    return {int(line[3:13]): [float(line[i : i + 12]) for i in range(13, len(line), 12)] for line in lines}
