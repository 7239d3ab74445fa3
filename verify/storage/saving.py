"""Everything that `result.save` and `kt solve --out` write."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from verify.common.errors import MissingLibraryError
from verify.common.files import make_folder, write, write_json
from verify.common.ownership import require_ours
from verify.results.record import Record
from verify.storage.deck import has_deck, write_deck
from verify.storage.exchange import write_fields, write_mesh
from verify.storage.solution import write_solution
from verify.views.drawing import drawing
from verify.views.output import picture
from verify.views.part_page import part_page, with_picture
from verify.views.quantities import Look

_FILES = ("result.json", "solution.npz", "mesh.msh", "fields.vtu", "model.inp", "picture.png", "report.html")


def require_room(folder: Path) -> None:
    require_ours(*(folder / name for name in _FILES))
    make_folder(folder)


def save(result: Record, folder: Path, look: Look | None = None) -> Path:
    """The numbers come first, so that a missing picture costs nothing else."""
    require_room(folder)
    write_json(folder / "result.json", result.to_dict())
    write_solution(result, folder)
    write_mesh(result, folder / "mesh.msh")
    write_fields(result, folder / "fields.vtu")
    if has_deck(result):
        write_deck(result, folder / "model.inp", look.modulus if look else None)
    else:
        (folder / "model.inp").unlink(missing_ok=True)  # it would hold an earlier part
    notes, png, look = [], None, look or Look()
    with ThreadPoolExecutor(1) as beside:
        drawing_it = beside.submit(picture, drawing(result, look))
        page = part_page(result, look.units)
    try:
        write(folder / "picture.png", png := drawing_it.result())
    except MissingLibraryError as problem:
        (folder / "picture.png").unlink(missing_ok=True)  # it would show an earlier part
        notes.append(str(problem))
        warnings.warn(str(problem), stacklevel=3)
    write(folder / "report.html", with_picture(page, png, notes))
    return folder
