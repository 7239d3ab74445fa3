"""kt solve"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.cli import view
from verify.cli.parsing import Options, Parser, command, for_each_shape, inputs_of, solver_flags
from verify.cli.printing import print_json, show, steps
from verify.common.errors import InputError, MissingLibraryError, SingularityError, warn
from verify.common.ownership import require_ours
from verify.model.inputs import Number, declared_inputs
from verify.results import summary
from verify.shapes import Shape, make_shape
from verify.shapes.base import part_of

if TYPE_CHECKING:
    from verify.result import Result


def declare(commands: Any) -> None:
    for_each_shape(command(commands, "solve", "solve one part, and hold the formulas against it"), _flags)


def _flags(parser: Parser) -> None:
    solver_flags(parser)
    parser.flag("out", "write the numbers, the mesh, the fields, a picture and a report here", "DIR", type=Path)
    parser.flag("target_kt", "find the value of the input named by --vary that gives this Kt", "KT")
    parser.flag("vary", "the input to change for --target-kt", "NAME")
    parser.flag("show", "open the field in a window", None)
    view.picture_flags(parser)
    parser.set_defaults(run=run)


def run(options: Options) -> int:
    if (options.target_kt is None) != (options.vary is None):
        raise InputError("--target-kt and --vary go together: give both.")
    shape = _shape(options)
    part_of(shape).load(options.load).name, part_of(shape).tolerance(options.tolerance)
    drawn = options.show or options.png or options.html
    look = view.look_of(options, shape) if drawn or options.out else None
    require_ours(*filter(None, (options.png, options.html)))
    if options.out:
        from verify.storage.saving import require_room, save

        require_room(options.out)

    result = _solve(shape, options)
    # Files come first, since whoever reads the output may stop reading. A file that fails does not cost the numbers.
    try:
        if options.out:
            save(result, options.out, look)
        if look and (options.png or options.html):
            _draw(result, look, options.png, options.html)
    finally:
        _print(result, options)
    if look and options.show:
        _draw(result, look)
    return int(not result.converged)


def _print(result: "Result", options: Options) -> None:
    if options.json:
        print_json(result.to_dict())
    else:
        found = []
        if options.vary:
            name, inputs = options.vary.replace("-", "_"), result.shape.inputs
            found.append(f"{name} = {(inputs | (inputs.get('set') or {}))[name]:.5g} gives Kt = {options.target_kt}.")
        show(
            found,
            f"{summary.heading(result.shape, result.load)}: {summary.dimensions(result.shape)}",
            *summary.tables(result),
            [""] * bool(result.notes),
            result.notes,
        )


def _shape(options: Options) -> Shape:
    inputs, name = inputs_of(options), (options.vary or "").replace("-", "_")
    meaning = declared_inputs(options.kind).get(name)
    if isinstance(meaning, Number) and meaning.required and name not in inputs and inputs:
        # The varied input was left out, so the search starts from any value that makes a part.
        first, size = next(iter(inputs.items()))
        for share in (0.05, 0.5, 0.01, 0.95, 2, 20):
            try:
                return make_shape(options.kind.name, inputs | {name: share * Number("").read(first, size)})
            except InputError:
                continue
    return make_shape(options.kind.name, inputs)


def _solve(shape: Shape, options: Options) -> "Result":
    from verify.results.record import FORMAT
    from verify.solving import solve

    try:
        with steps() as progress:
            if options.vary is None:
                return solve(shape, options.load, tolerance=options.tolerance, solver=options.solver, progress=progress)
            from verify.solving.sizing import size

            return size(
                shape,
                options.load,
                target_kt=options.target_kt,
                vary=options.vary,
                tolerance=options.tolerance,
                solver=options.solver,
                progress=progress,
            )
    except SingularityError as problem:
        if options.json:
            no_kt = {
                "kt_net": None,
                "kt_gross": None,
                "converged": False,
                "singularity": dict(zip("xyz", problem.position, strict=True)),
            }
            print_json(
                {
                    "format": FORMAT,
                    "shape": shape.name,
                    "inputs": shape.inputs,
                    "load": part_of(shape).load(options.load).name,
                    **no_kt,
                }
            )
        raise


def _draw(result: "Result", look: Any, png: Path | None = None, html: Path | None = None) -> None:
    """A picture that cannot be drawn is only a note."""
    from verify.views.drawing import drawing
    from verify.views.output import present

    try:
        present(drawing(result, look), png, html)
    except MissingLibraryError as problem:
        warn(str(problem))
