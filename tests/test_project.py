import ast
import re
import shutil
from pathlib import Path

import pytest

import verify
from verify.meshing.host import SYSTEM_PACKAGES

ROOT = Path(__file__).parents[1]
# Each may import only itself and those before it.
LAYERS = ["arrays", "spelling", "errors", "resources", "units", "files", "ownership", "helper", "memory", "workers"]
LAYERS += ["charts", "reading", "shapes", "formulas"]
LAYERS += ["summary", "fem", "gauge", "result", "lug_result", "solving", "views", "storage", "fatigue", "studies"]
LAYERS += ["cli", "__main__", "__init__"]
UPWARDS = {("result", "views"), ("result", "storage"), ("summary", "result")}  # `plot`, `save`, and a type


def test_imports_run_one_way():
    for path in (ROOT / "verify").rglob("*.py"):
        own = path.relative_to(ROOT / "verify").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("verify."):
                other = node.module.split(".")[1]
                assert LAYERS.index(other) <= LAYERS.index(own) or (own, other) in UPWARDS, f"{path} imports {other}"


def test_every_public_name_loads():
    for module in (verify, verify.formulas, verify.fatigue):
        assert all(getattr(module, name) is not None for name in module.__all__)


def test_make_installs_the_packages_that_the_error_names():
    assert set(SYSTEM_PACKAGES.split()) <= set((ROOT / "Makefile").read_text().split())


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name)
def test_the_examples_run_and_the_links_lead_somewhere(page, kt, tmp_path, monkeypatch):
    """A block after "as `NAME`:" is saved under that name. CI itself runs the lines with make and pip."""
    monkeypatch.setattr("verify.views.output._show", lambda drawn: None)
    monkeypatch.setenv("DISPLAY", "")
    monkeypatch.setattr("verify.views.output.require_display", lambda: None)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text, names = page.read_text(encoding="utf-8"), {}
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for file, language, block in re.findall(r"(?:as `(\S+)`:\s+)?```(\w+)\n(.*?)```", text, re.DOTALL):
        if file:
            (tmp_path / file).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                command, _, rest = line.partition("  #")[0].partition(" ")
                assert command in ("make", "pip") or (run := kt(rest)).status == 0, (line, run.err)
