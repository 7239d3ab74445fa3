"""Where the shipped gmsh scripts and cases are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "meshes").is_dir() else _PACKAGE.parent

MESHES = _ROOT / "meshes"
CASES = _ROOT / "cases"
EXAMPLES = _ROOT / "examples"
