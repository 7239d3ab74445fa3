import builtins

import gmsh
import pytest

import verify
from verify.common.resources import MESHES

STRIP = verify.HoledStrip(width=20, hole=10)


def test_a_callers_own_model_is_left_alone():
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
        gmsh.model.occ.synchronize()
        assert verify.solve(STRIP, "tension").kt_net == pytest.approx(2.1738, rel=1e-3)  # NGSolve
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities(3)) == ("mine", [(3, 1)])
    finally:
        gmsh.finalize()


def test_a_missing_system_library_names_its_packages(monkeypatch):
    original = builtins.__import__

    def failing(name, *rest, **more):
        if name == "gmsh":
            raise OSError("libGLU.so.1: cannot open shared object file")
        return original(name, *rest, **more)

    monkeypatch.setattr(builtins, "__import__", failing)
    with pytest.raises(verify.SolveError, match="apt-get install libglu1-mesa"):
        verify.solve(STRIP, "tension")


@pytest.mark.parametrize("script", sorted(MESHES.glob("*.geo")), ids=lambda path: path.name)
def test_each_script_opens_by_itself(script):
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(script))
        gmsh.model.mesh.generate(3)
        assert {"body", "notch"} <= {gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()}
        assert len(gmsh.model.mesh.getNodes()[0]) > 20
    finally:
        gmsh.parser.clear()
        gmsh.finalize()
