"""Install the project as a new user would, outside the checkout, and run it there.

With no argument it installs a freshly built wheel; with `git` it installs from this repository's URL.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]
BAR = "solve notched-bar --diameter 20 --depth 2 --radius 0.5 --angle 60 --load bending --json --out bar"

with tempfile.TemporaryDirectory(prefix="kt é ") as temporary:
    folder = Path(temporary)
    if sys.argv[1:] == ["git"]:
        source = f"git+{ROOT.as_uri()}"
    else:
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
        (source,) = folder.glob("*.whl")
    venv.create(folder / "env", with_pip=True)
    paths = sysconfig.get_paths("venv", {"base": folder / "env"})
    scripts = Path(paths["scripts"])
    subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", source], check=True, cwd=folder)
    if not (gmsh := Path(paths["purelib"], "gmsh.py")).exists():  # Linux on ARM, where the distribution's own serves
        gmsh.symlink_to(Path(find_spec("gmsh").origin).resolve())

    def kt(command):
        run = subprocess.run([scripts / "kt", *command.split()], cwd=folder, stdout=subprocess.PIPE, check=True)
        return json.loads(run.stdout)

    assert abs(kt(BAR)["kt_net"] / 3.18771 - 1) < 1e-3  # NGSolve
    assert (folder / "bar/picture.png").exists()
    report = kt("verify --json")
    assert report["passed"]
    assert len(report["cases"]) == len(list(ROOT.glob("cases/*.toml")))
    print(f"Installed from {Path(source).name}: {report['verdict']}")
