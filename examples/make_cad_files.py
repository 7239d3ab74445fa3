"""Draws bracket.step and link.dxf."""

from pathlib import Path

import ezdxf
import gmsh

HERE = Path(__file__).parent

gmsh.initialize()
occ = gmsh.model.occ
foot, arm = occ.addBox(0, -20, 0, 10, 40, 24), occ.addCylinder(10, 0, 12, 60, 0, 0, 8)
body = occ.fuse([(3, foot)], [(3, arm)])[0]
root = [tag for _, tag in occ.getEntitiesInBoundingBox(9.9, -8.1, 3.9, 10.1, 8.1, 20.1, 1)]
occ.fillet([body[0][1]], root, [3])
occ.synchronize()
gmsh.write(str(HERE / "bracket.step"))
gmsh.finalize()

drawing = ezdxf.new(units=ezdxf.units.MM)
space = drawing.modelspace()
space.add_lwpolyline([(0, -12, 0), (80, -12, 1), (80, 12, 0), (0, 12, 0)], format="xyb", close=True)
space.add_circle((80, 0), 5)
space.add_ellipse((40, 0), (8, 0), 0.5)
drawing.saveas(HERE / "link.dxf")
