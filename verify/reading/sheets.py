"""The cells of a text table or a workbook, as they stand. What they mean is `table`'s to decide."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from verify.common.errors import InputError

Rows = Iterator[tuple[int, list[Any]]]  # each with its line
DELIMITERS = ",;\t|，； "
_MOST_UNPACKED = 5e8


@dataclass(frozen=True)
class Flawed:
    """A cell that holds something, but no value."""

    text: str
    why: str

    def __str__(self) -> str:
        return self.text


class Sheet(NamedTuple):
    name: str
    hidden: bool
    cells: list[list[Any]]
    blanks_are_sure: bool  # in some formats an error reads as an empty cell

    def rows(self) -> Rows:
        return enumerate(self.cells, 1)


class Delimited(NamedTuple):
    path: Path
    text: str
    delimiter: str

    def rows(self) -> Rows:
        raw: list[str] = []

        def lines() -> Iterator[str]:
            for match in re.finditer(r"[^\n]*\n|[^\n]+", self.text):
                raw.append(match[0])
                yield match[0]

        reader, line = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True, strict=False), 1
        try:
            for cells in reader:
                if len(raw) > 1 and self._swallows_rows(cells, "".join(raw)):
                    raise csv.Error
                yield line, cells
                line = reader.line_num + 1
                raw.clear()
        except csv.Error:
            raise InputError(
                f'{self.path}, line {line}: a quote (") is not closed in its cell, or the cell is too long: '
                "close it, and write out any value that a ditto mark stands for."
            ) from None

    def _swallows_rows(self, cells: list[str], raw: str) -> bool:
        """A cell may have several lines, but not ones that are rows of the table."""
        inner = [line for cell in cells for line in cell.split("\n")[1:]]
        rows = [line for line in inner if line.count(self.delimiter) >= max(len(cells) - 1, 1)]
        return raw.count('"') % 2 == 1 or any(re.search(r"\d", line) for line in rows)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        if sum(part.file_size for part in parts) > _MOST_UNPACKED:
            raise InputError(f"{path} is past the size limit of 500 MB unpacked: save it as CSV, or split it.")
        xlsx = any(part.filename == "xl/workbook.xml" for part in parts)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                cells = sheet.to_python(skip_empty_area=False)
                for row, column, cell in _special_cells(data, about.name) if xlsx else ():
                    _put(cells, row, column, cell)
                _spread(cells, sheet.merged_cell_ranges or [])
                sheets.append(Sheet(about.name, about.visible != SheetVisibleEnum.Visible, cells, xlsx))
        return sheets
    except InputError:
        raise
    except Exception:  # the readers fail in many ways on a damaged file
        raise InputError(f"{path} is not a workbook that can be read: save it as xlsx or CSV.") from None


def _special_cells(data: bytes, name: str) -> list[tuple[int, int, Any]]:
    """What calamine does not tell: errors, formulas that were never calculated, and units in a number's format."""
    import openpyxl

    found: list[tuple[int, int, Any]] = []
    zeros, calculated = list[tuple[int, int, Any]](), False
    with warnings.catch_warnings(action="ignore"):
        both = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)[name] for only in (0, 1)]
        for sheet in both:
            sheet.reset_dimensions()
        for row, (typed_cells, cells) in enumerate(zip(*(sheet.iter_rows() for sheet in both), strict=True)):
            for column, (typed, cell) in enumerate(zip(typed_cells, cells, strict=True)):
                calculated |= typed.data_type == "f" and bool(cell.value)
                if cell.data_type == "e":
                    found.append((row, column, Flawed(str(cell.value), f"holds the error {cell.value}: mend it")))
                elif typed.data_type == "f" and not cell.value and cell.data_type not in ("s", "str"):
                    why = "holds a formula that was never calculated: open the workbook, and save it again"
                    (found if cell.value is None else zeros).append((row, column, Flawed(str(typed.value), why)))
                elif type(cell.value) in (int, float) and (unit := _shown_unit(cell.number_format)):
                    found.append((row, column, WithUnit(cell.value, unit)))
    # A program that cannot calculate stores 0 for every formula, and asks the spreadsheet to do it.
    asks = b'fullCalcOnLoad="1"' in zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml")
    return found + zeros * (asks and not calculated)


class WithUnit(NamedTuple):
    """A number whose format shows text after it, which may be a unit."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number:.15g}"


def _shown_unit(number_format: str) -> str:
    match = re.search(r'(?:[0#?]|General)\s*((?:"[^"]*"|\\.|°)+)$', number_format.split(";")[0])
    return re.sub(r'"([^"]*)"|\\(.)', r"\1\2", match[1]).strip() if match else ""


def _put(cells: list[list[Any]], row: int, column: int, cell: Any) -> None:
    cells += [[] for _ in range(row + 1 - len(cells))]
    cells[row] += [""] * (column + 1 - len(cells[row]))
    cells[row][column] = cell


def _spread(cells: list[list[Any]], ranges: list[Any]) -> None:
    """A merged cell holds for all that it spans."""
    width = max(map(len, cells), default=0)
    for (top, left), (bottom, right) in ranges:
        if top < len(cells) and left < len(cells[top]):
            for row in range(top, min(bottom + 1, len(cells))):
                for column in range(left, min(right + 1, width)):
                    _put(cells, row, column, cells[top][left])
