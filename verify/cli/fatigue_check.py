"""kt fatigue check"""

from pathlib import Path
from typing import Any

from verify.cli.parsing import (
    Options,
    Parser,
    command,
    for_each_shape,
    given,
    input_flags,
    shape_to_vary,
    sizing_flags,
    solver_flags,
    varied,
)
from verify.cli.printing import print_json, show, steps
from verify.common.folders import require_room
from verify.common.ownership import require_ours
from verify.fatigue.assessment import FILES, sheet_of
from verify.fatigue.checking import check
from verify.fatigue.inputs import STRENGTHS, cycle_inputs
from verify.model.inputs import declared_inputs
from verify.shapes import Shape
from verify.shapes.base import part_kind, part_of


def declare(methods: Any) -> None:
    parser = command(methods, "check", "will the part last? Safety factors under alternating and steady loads")
    for_each_shape(parser, _flags, " --strength 724 --yield-strength 565 --fatigue-limit 202", real_loads=_example)


def _example(kind: type[Shape]) -> str:
    if part_kind(kind).from_user:
        return "--apply-amplitude 1"
    if "shear" in kind.loads:
        return "--stress-y-amplitude 20"
    if "torsion" in kind.loads:
        return "--moment-amplitude 20Nm --rotating --torque-mean 20Nm"
    return "--thickness 4 " * ("--thickness" not in kind.example) + "--force-amplitude 2kN --force-mean 2kN"


def _flags(parser: Parser) -> None:
    input_flags(parser, cycle_inputs(parser.get_default("kind")) | STRENGTHS)
    solver_flags(parser)
    parser.flag("time_limit", "end after this long with the best values so far", "SECONDS")
    sizing_flags(
        parser, target_safety="find the value of the input named by --vary that gives this lowest safety factor"
    )
    parser.flag("out", "write the numbers, a calculation sheet and its pictures here", "DIR", type=Path)
    parser.flag("png", "draw the safety factor on the part here", "FILE", type=Path)
    parser.set_defaults(run=_run)


def _run(options: Options) -> int:
    shape, units = shape_to_vary(options), "us" if options.units.us else "si"
    if options.png:
        require_ours(options.png)
    if options.out:
        require_room(options.out, [options.out / name for name in FILES])
    names = (*cycle_inputs(options.kind), *STRENGTHS, "tolerance", "solver", "time_limit", "target_safety", "vary")
    with steps() as progress:
        found = check(shape, progress=progress, **given(options, names))
    try:
        if options.out:
            found.save(options.out, units=units)
        if options.png:
            found.plot(png=options.png, units=units)
    finally:
        if options.json:
            print_json(found.to_dict())
        else:
            sheet, name = sheet_of(found, options.units), (options.vary or "").replace("-", "_")
            unit = getattr(declared_inputs(shape).get(name), "unit", "")
            sized = (
                [f"{varied(name, part_of(found.shape).variables[name] or 0, unit)} meets the target."] if name else []
            )
            tables = sheet.loads_table(), sheet.methods_table()
            show(sized, sheet.title, sheet.verdict, *tables, "", sheet.warnings, found.notes, units=options.units)
    return int(not found.converged)
