"""The command, the Python and the case file that repeat a result."""

import json
import shlex
from typing import Any

from verify.app.request import TABLE_FILE, Request
from verify.model.applied import Applied, with_units
from verify.model.inputs import declared_inputs
from verify.result import Result
from verify.results.record import basis_of, in_mpa, kt_of, lacks_peak
from verify.results.summary import heading
from verify.shapes.base import part_of
from verify.studies.cases.case_file import FORMAT


def repeats(request: Request, result: Result) -> dict[str, str]:
    """By the name of the file that each is saved as."""
    shape, meanings = result.shape, declared_inputs(result.shape)
    portable = part_of(shape).portable_inputs
    inputs = {name: x for name, x in portable.items() if name in request.values or meanings[name].required}
    loads = {name: x for name, x in request.settings.items() if name not in ("load", "tolerance")}
    settings = request.settings | with_units({name: getattr(Applied.read(loads), name) for name in loads})
    settings |= {"tolerance": result.tolerance} if "tolerance" in settings else {}
    words = ["kt", "solve", shape.name]
    for name, value in (inputs | settings | ({"profile": TABLE_FILE} if "profile" in inputs else {})).items():
        for each in value if isinstance(value, tuple) else [value] * (value is not False):
            words += ["--" + name.replace("_", "-"), *[_plain(each)] * (each is not True)]
    python = [
        "import verify\n",
        f"part = verify.{type(shape).__name__}({_arguments(inputs)})",
        f"print(verify.solve({', '.join(filter(None, ('part', _arguments(settings))))}))\n",
    ]
    texts = {"command.sh": shlex.join(words) + "\n", "solve.py": "\n".join(python)}
    if not lacks_peak(result):
        texts["case.toml"] = _case(result, inputs | settings)
    if "profile" in inputs:
        texts[TABLE_FILE] = "z,diameter,fillet\n" + "".join(
            ",".join(map(_plain, row)) + "\n" for row in inputs["profile"]
        )
    return texts


def _plain(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={_plain(x) if isinstance(x, float) else repr(x)}" for name, x in values.items())


def _case(result: Result, keys: dict[str, Any]) -> str:
    quantity, value = (
        ("peak_stress", result.peak_stress) if in_mpa(result) else (f"kt_{basis_of(result)}", kt_of(result))
    )
    keys = {"shape": result.shape.name, **keys, "quantity": quantity, "expected": float(f"{value:.6g}")}
    lines = [f"format = {FORMAT}", f"title = {json.dumps(heading(result.shape, result.load))}", "", "[[check]]"]
    return "\n".join([*lines, *(f"{name} = {json.dumps(x, ensure_ascii=False)}" for name, x in keys.items()), ""])
