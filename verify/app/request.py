"""What a page asks for. It holds text alone: any file is one that the server has stored."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from verify.app.forms import fatigue_fields, load_fields, shape_fields
from verify.common.errors import InputError, unknown
from verify.model.applied import KINDS
from verify.shapes import Shape, make_shape, shape_kind
from verify.shapes.base import part_kind

TABLE_FILE = "outline.csv"


@dataclass(frozen=True)
class Request:
    name: str  # of the shape
    values: Mapping[str, Any]
    options: Mapping[str, str]  # of one task, such as the field to draw
    folder: Path  # the tab's own
    upload: Path | None

    @classmethod
    def read(cls, message: Mapping[str, Any], folder: Path, upload: Path | None) -> "Request":
        kind, values, options = shape_kind(message.get("shape")), message.get("values", {}), message.get("options", {})
        if not isinstance(values, dict) or not isinstance(options, dict):
            raise InputError("The request is not the page's own: load the page again.")
        known = shape_fields(kind) | load_fields(kind) | fatigue_fields(kind)
        for name in values.keys() - {*known, "load", "tolerance"}:
            raise unknown(f"input of a {kind.name}", name, known)
        given = {
            name: list(map(str, x)) if isinstance(x, list) and name in known and known[name].repeats else str(x).strip()
            for name, x in values.items()
        }
        filled = {name: value for name, value in given.items() if value}
        return cls(kind.name, filled, {name: str(x) for name, x in options.items()}, folder, upload)

    @property
    def kind(self) -> type[Shape]:
        return shape_kind(self.name)

    @property
    def file(self) -> Path:
        if self.upload is None:
            raise InputError("There is no part yet: drop a STEP or a DXF file on the page.")
        return self.upload

    def among(self, names: Any) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    @cached_property
    def shape(self) -> Shape:
        meanings = shape_fields(self.kind)
        inputs = {name: self._table(x) if meanings[name].names_file else x for name, x in self.among(meanings).items()}
        return make_shape(self.name, inputs | ({"geometry": self.file} if part_kind(self.kind).from_user else {}))

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of `solve`. The kind of load counts only where no load has a size."""
        loads = self.among(load_fields(self.kind))
        sized = bool(loads.keys() & KINDS) or self.kind.default_load is not None
        if not sized:
            loads.pop("yield_strength", None)  # the fatigue check shares that field
        return self.among(["load"] * (not sized)) | loads | self.among(["tolerance"])

    @property
    def key(self) -> str:
        """The same for requests that have the same solution."""
        return json.dumps([self.name, self.among(shape_fields(self.kind)), self.settings, str(self.upload)])

    def _table(self, text: str) -> Path:
        """Typed or pasted rows, as a file for the reader of tables."""
        first = text.partition("\n")[0]
        gap = next((gap for gap in "\t;," if gap in first), "")
        text = text if gap else re.sub(r"[ \t]+", ",", re.sub(r"(?m)^ +| +$", "", text))
        header = (gap or ",").join(("z", "diameter", "fillet")) + "\n" if re.match(r"[-+.\d]", first) else ""
        (path := self.folder / TABLE_FILE).write_text(f"{header}{text}\n", encoding="utf-8", errors="replace")
        return path

    def field_of(self, problem: str) -> str | None:
        """The input that a sentence is about: the one that it starts with, or else asks for, or else names."""
        kind = self.kind
        names = "|".join([*shape_fields(kind), *load_fields(kind), *fatigue_fields(kind), "tolerance", "target"])
        if (TABLE_FILE in problem or re.search(r"\b[Rr]ows? \d", problem)) and "profile" in names:
            return "profile"
        leads = "^", r"(?:give|needs|leave out) (?:a |an |the )?", ""
        matches = (re.search(rf"{lead}\b({names})(?:_kt|_stress)?\b", problem) for lead in leads)
        return next((match[1] for match in matches if match), None)
