"""Tables as users save them: CSV, TSV or a workbook, in any encoding, with units in the header."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from verify.errors import InputError, shown
from verify.reading.text import decode, read_bytes
from verify.units import unit_factor

MOST_MEGABYTES = 100
_HEADER_WITHIN = 50  # rows
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]]|(?:\s+in\s+|[,/]\s*)(\S+))")
_NO_UNIT = ("", "-", "–", "1")
_EMPTY = ("", "-", "–", "—", "n/a", "na", "none", "null")


class Row(NamedTuple):
    line: int
    values: dict[str, str]  # of the known columns; numbers have a decimal point and their unit
    extras: dict[str, str]


@dataclass(frozen=True)
class Column:
    title: str
    name: str | None  # None for a column that is only carried through
    unit: str = ""


class Table:
    """`units` maps each known column to its unit, or to None if it holds words. Rows are read on demand."""

    def __init__(self, path: Path, units: Mapping[str, str | None]) -> None:
        self.path, self._units, self.notes = path, units, list[str]()
        data = read_bytes(path, MOST_MEGABYTES)
        self._sheets = _workbook(data, path) if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) else []
        self._text = ""
        if not self._sheets:
            self._text, guessed = decode(data, path)
            if guessed:
                self.notes.append(
                    f"{path.name} is not clean Unicode, and was read as {guessed}: check its text; "
                    "numbers are not affected."
                )
        self._find_header()
        self._decimal_comma = self._find_decimal_mark()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self._columns if column.name]

    @property
    def extras(self) -> list[str]:
        return [column.title for column in self._columns if not column.name and column.title]

    def require(self, names: Collection[str], advice: str = "") -> None:
        for name in names:
            if name not in self.names:
                close = get_close_matches(name, [title.lower() for title in self.extras], n=1, cutoff=0.7)
                hint = f"is {shown(close[0])} meant to be it?" if close else f"add it{advice}."
                raise InputError(f"{self.path} has no column '{name}': {hint}")

    def refuse_near_misses(self, names: Collection[str]) -> None:
        """A misspelt optional column would be carried through, and its default used in silence."""
        for title in self.extras:
            words = match[1] if (match := _UNIT.fullmatch(title)) else title
            for name in get_close_matches(words.casefold(), set(names) - set(self.names), n=1, cutoff=0.76):
                raise InputError(
                    f"{self.path} has a column {shown(title)}: rename it '{name}' if it is that, "
                    "or else to something less like it."
                )

    def __iter__(self) -> Iterator[Row]:
        for line, cells in self._body():
            values, extras = {}, {}
            for column, cell in zip(self._columns, cells, strict=False):
                if column.name is None:
                    extras[column.title] = _as_text(cell)
                elif _as_text(cell).lower() not in _EMPTY:
                    values[column.name] = self._value(column, cell)
            extras.pop("", None)
            yield Row(line, values, extras)

    def _rows(self, source: Any) -> Iterator[tuple[int, list[Any]]]:
        if self._sheets:
            yield from enumerate(self._sheets[source], 1)
            return
        lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", self._text))
        reader = csv.reader(lines, delimiter=source, skipinitialspace=True, strict=False)
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error:
            raise InputError(
                f"{self.path}, line {reader.line_num}: a quote is never closed, or a cell is too long."
            ) from None

    def _find_header(self) -> None:
        best = 0
        for source in range(len(self._sheets)) if self._sheets else ",;\t| ":
            for line, cells in islice(self._rows(source), _HEADER_WITHIN):
                columns = [self._column(_as_text(cell)) for cell in cells]
                known = sum(column.name is not None for column in columns)
                if known > best and (source != " " or known == sum(bool(column.title) for column in columns)):
                    best, self._source, self._header_line, self._columns = known, source, line, columns
        if not best:
            raise InputError(f"{self.path} has no header row: name its columns, from {', '.join(self._units)}.")
        titles = [column.name or column.title for column in self._columns if column.title]
        for title in titles:
            if titles.count(title) > 1:
                raise InputError(f"{self.path} has two columns for {shown(title)}: keep one.")
        self._read_units_row()
        for column in self._columns:
            if column.unit and unit_factor(column.unit, self._units[str(column.name)] or "") is None:
                raise InputError(f"{self.path}: the column {shown(column.title)} is not in a unit of {column.name}.")

    def _read_units_row(self) -> None:
        """Units may stand in a row of their own below the header."""
        line, cells = next(self._body(), (0, []))
        texts = [_as_text(cell).strip("()[] ") for cell in cells] + [""] * len(self._columns)
        numeric = [i for i, column in enumerate(self._columns) if column.name and self._units[column.name] is not None]
        given = [i for i in numeric if texts[i] not in ("", "-", "–")]
        if line and all(unit_factor(texts[i], self._units[str(self._columns[i].name)] or "") for i in given):
            is_units = bool(given) or any(_as_text(cell)[:1] in "([" for cell in cells if _as_text(cell))
            self._header_line = line if is_units else self._header_line
            for i in given:
                self._columns[i] = replace(self._columns[i], unit=texts[i])

    def _column(self, title: str) -> Column:
        match = _UNIT.fullmatch(title)
        for words, unit in [(title, ""), *([(match[1], match[2] or match[3] or "")] if match else [])]:
            if (name := self._name(words)) is not None:
                return Column(title, name, "" if unit in _NO_UNIT else unit)
        words, _, unit = title.replace(" ", "_").rpartition("_")
        if (name := self._name(words)) is not None and unit_factor(unit, self._units[name] or "") is not None:
            return Column(title, name, unit)
        return Column(title, None)

    def _name(self, words: str) -> str | None:
        key = re.sub(r"[\W_]+", "", words.casefold())
        return next((name for name in self._units if name.replace("_", "").casefold() == key), None)

    def _body(self) -> Iterator[tuple[int, list[Any]]]:
        titles = [column.title for column in self._columns]
        for line, cells in self._rows(self._source):
            texts = [_as_text(cell) for cell in cells]
            comment = bool(texts) and texts[0].startswith("#") and not any(texts[1:])
            if line <= self._header_line or not any(texts) or texts == titles or comment:
                continue
            if any(texts[len(titles) :]) or any(
                text and not title for title, text in zip(titles[1:], texts[1:], strict=False)
            ):
                raise InputError(
                    f"{self.path}, line {line} has more cells than the header has names: "
                    "name every column, and with decimal commas separate the cells by semicolons."
                )
            yield line, cells

    def _find_decimal_mark(self) -> bool:
        """Whether it is a comma. A number such as 1,250 decides nothing, and needs another to settle it."""
        sure: dict[str, tuple[int, str]] = {}
        doubtful: dict[str, tuple[int, str]] = {}
        for line, cells in self._body():
            for column, cell in zip(self._columns, cells, strict=False):
                if column.name and isinstance(cell, str) and (marks := re.findall(r"[.,](?=\d)", cell)):
                    grouped = re.match(rf"\s*[+-]?[1-9]\d{{0,2}}(\{marks[-1]}\d{{3}})+(?![\deE])", cell)
                    (doubtful if grouped and len(set(marks)) == 1 else sure).setdefault(marks[-1], (line, cell))
        if len(sure) == 2:
            (first, a), (second, b) = sorted(sure.values())
            raise InputError(
                f"{self.path} mixes decimal marks, {shown(a)} in line {first} and {shown(b)} in line {second}: use one."
            )
        mark = next(iter(sure), None)
        for other, (line, cell) in doubtful.items():
            if other != mark and (mark or other == "," or self._source == ";"):
                raise InputError(
                    f"{self.path}, line {line}: {shown(cell)} may be a decimal or thousands: write it without a "
                    "thousands separator, or with one more decimal place."
                )
        return mark == ","

    def _value(self, column: Column, cell: Any) -> str:
        text = _as_text(cell)
        if self._units[str(column.name)] is None:
            return text
        if isinstance(cell, str):
            text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", unicodedata.normalize("NFKC", text).removeprefix("'"))
            text = text.replace(".", "").replace(",", ".") if self._decimal_comma else text.replace(",", "")
        return f"{text} {column.unit}".strip() if text[-1:].isdigit() or text.endswith(".") else text


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell).strip().strip("\u200b\ufeff")


def _workbook(data: bytes, path: Path) -> list[list[list[Any]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if (
            data.startswith(b"PK")
            and sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5e8
        ):
            raise InputError(f"{path} is past the size limit of 500 MB unpacked: save it as CSV, or split it.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(f"{path} is not a workbook that can be read: save it as xlsx or CSV.") from None
