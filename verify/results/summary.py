"""A result in words and tables, the same for the terminal, a notebook and a report."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

from verify.common.errors import place
from verify.common.tables import (
    Table,
    figures,
    percent,
    plus_minus,
    small_percent,
    table_html,
    to_error,
    with_error,
)
from verify.common.units import MOMENT
from verify.formulas.catalogue import Estimate
from verify.model.applied import APPLIED
from verify.model.inputs import Number, declared_inputs
from verify.model.loads import ON_FACES
from verify.results.entries import LoadFactor, Step
from verify.results.on_faces import face_tables
from verify.results.record import Record, basis_of, in_mpa, lacks_peak
from verify.shapes import Shape
from verify.shapes.base import part_of

_LAME = "Lamé's hoop stress at the bore"


def heading(shape: Shape, load: str) -> str:
    special = {
        "pin": "loaded by its pin",
        "combined": "under combined loads",
        "pressure": "under pressure",
        "biaxial": "in equal biaxial tension",
        "across": "in tension along x",
        ON_FACES: "under its loads",
    }
    return f"{shape.name} {special.get(load, f'in {load}')}"


def title(result: Record) -> str:
    return f"{heading(result.shape, result.load)}: {inputs(result)}"


def inputs(result: Record) -> str:
    sizes = [f"{each.name} {_size(each)}" for each in result.loads or ()]
    return ", ".join([dimensions(result.shape), *sizes, *["open ends"] * bool(result.open_ends)])


def _size(load: LoadFactor) -> str:
    unit = APPLIED[load.name].unit
    return f"{figures(load.value / 1000, 6)} N·m" if unit == MOMENT else f"{figures(load.value, 6)} {unit}"


def dimensions(shape: Shape) -> str:
    """The inputs that are not absent or zero, with their units."""
    words = []
    for name, meaning in declared_inputs(shape).items():
        value = getattr(shape, name)
        if (name == "traction" and part_of(shape).on_faces) or (meaning.later and value == meaning.default):
            continue
        if isinstance(meaning, Number) and value is not None and (value or name == "poisson"):
            words.append(f"{name} {value:g}{'°' if meaning.unit == 'deg' else ' ' + meaning.unit}".strip())
        elif isinstance(value, dict):
            words += [f"{key} {number:g}" for key, number in value.items()]
        elif isinstance(value, tuple) and meaning.repeats:
            words += [f"{name} {each}" for each in value]
        elif isinstance(value, tuple):
            words.append(f"{name} of {len(value)} corners")
        elif meaning.names_file:
            words.append(f"{name} {Path(str(value)).name}")
        elif value:
            words.append(name if value is True else f"{name} {value}")
    return ", ".join(words)


def factors(result: Record) -> Table:
    if lacks_peak(result):
        none = ("Peak stress", "none", "there is no finite hot spot on the notch")
        return Table("", (), [none, *_elsewhere(result), *_margin(result)])
    rows = [*_stresses(result), *_kts(result), *part_of(result.shape).rows(result)]
    verdict = "within" if result.converged else "NOT CONVERGED: this is the best value, and the solve misses"
    if not result.converged and result.applied and result.error <= result.tolerance:
        verdict = "NOT CONVERGED as a whole (see the notes), though this value is within"
    rows.append(
        ("Error", small_percent(result.error), f"estimated; {verdict} the tolerance of {100 * result.tolerance:g}%")
    )
    peak = result.peak
    rows.append(("Peak", f"{place((peak.x, peak.y, peak.z), 4)} mm", f"{peak.sense}, {peak.where}"))
    if not peak.structural:
        gradient = _with_any_error(result.gradient, result.gradient_error)
        rows.append(("Gradient", f"{gradient} /mm", "relative stress gradient below the peak"))
    return Table("", (), rows)


def _with_any_error(value: float, error: float | None) -> str:
    return with_error(value, error) if error else figures(value)


def _mpa(stress: float, error: float) -> str:
    """To the digits that its relative error supports."""
    return f"{to_error(stress, stress * error)} MPa"


def _stresses(result: Record) -> Iterator[tuple[str, ...]]:
    if result.peak_stress is None or result.peak_von_mises is None:
        return
    kind = "principal stress"
    if result.hot_spots is not None:
        kind = "principal stress without the corner's own peak" if result.peak.structural else f"{kind} at a hot spot"
    remark = f"{with_error(result.peak_stress, result.error)} MPa; {kind}, {result.peak.sense}"
    yield stress_name(result), _mpa(result.peak_stress, result.error), remark
    yield from _elsewhere(result)
    for name, peak in (result.peaks or {}).items():
        if peak.stress > peak.plus_minus:
            title = f"Peak {name.replace('von_mises', 'von Mises')}"
            remark = f"{plus_minus(peak.stress, peak.plus_minus)} MPa, at {place((peak.x, peak.y, peak.z), 4)} mm"
            yield title, _mpa(peak.stress, peak.plus_minus / peak.stress), remark
    if (hand := result.hand_estimate) and result.kt_gross is None:
        how, error = "each Kt × its nominal stress, combined at one point", result.error
        yield "Hand estimate", _mpa(hand.peak_stress, error), f"principal, {percent(hand.deviation, error)}: {how}"
        yield "", _mpa(hand.peak_von_mises, error), f"von Mises, {percent(hand.von_mises_deviation, error)}"
    yield from _margin(result)


def stress_name(result: Record) -> str:
    """Name `peak_stress`, which beside a sharp corner is not the part's true peak."""
    if result.peak.structural:
        return "Structural stress"
    corners = not result.converged and any(not each.artefact for each in result.singular or ())
    return "Highest FINITE hot spot" if corners else "Peak stress"


def elsewhere_in_words(result: Record) -> str:
    """Give a sentence to stand beside the headline, or nothing if the notch has the part's highest stress."""
    return "".join(f"The stress is higher elsewhere: {remark}." for _, _, remark in _elsewhere(result))


def _elsewhere(result: Record) -> Iterator[tuple[str, ...]]:
    if found := result.elsewhere:
        point = place((found.x, found.y, found.z), 4)
        remark = f"{with_error(found.stress, found.error)} MPa, {found.sense}, at {point} mm, {found.where}"
        yield "HIGHER elsewhere", _mpa(found.stress, found.error), remark


def _margin(result: Record) -> Iterator[tuple[str, ...]]:
    if result.yield_margin is not None:
        margin = percent(result.yield_margin, (1 + result.yield_margin) * result.error)
        yield "Margin to yield", margin, f"{result.yield_strength:g} MPa ÷ the part's largest von Mises stress − 1"


def _kts(result: Record) -> Iterator[tuple[str, ...]]:
    shape, one_basis = result.shape, part_of(result.shape).has_one_basis
    net, gross = (
        f"{_LAME} of " * (result.load == "pressure") + each for each in (shape.net_section, shape.gross_section)
    )
    if result.kt_net is not None and not one_basis and (result.load != "pressure" or basis_of(result) == "net"):
        yield "Kt net", with_error(result.kt_net, result.error), f"principal stress, on {net}"
    if result.kt_gross is not None:
        yield "Kt gross", with_error(result.kt_gross, result.error), f"principal stress, on {gross}"
    if result.kt_von_mises is not None:
        over = "√3 × the nominal shear" if result.load in ("torsion", "shear") else "the nominal stress"
        value = _with_any_error(result.kt_von_mises, result.von_mises_error)
        yield "Kt von Mises", value, f"von Mises stress over {over}, {'gross' if one_basis else 'net'}"


def loads(result: Record) -> Table:
    rows: list[tuple[str, ...]] = []
    for each in result.loads or ():
        basis, kt = "gross" if each.kt_net in (None, each.kt_gross) else "net", each.kt_net or each.kt_gross
        kind = {"torsion": "shear, ", "pressure": f"{_LAME}, "}.get(each.load, "")
        nominal = f"{figures(each.nominal_net or each.nominal_gross)} MPa ({kind}{basis})"
        rows.append((each.name, _size(each), nominal, with_error(kt, each.error)))
    return Table("Loads", ("load", "size", "nominal stress", "Kt alone (principal)"), rows)


def several(results: Sequence[Record]) -> Table:
    """One part's factors under each of several loads."""
    rows: list[tuple[str, ...]] = [
        (
            each.load,
            *("" if kt is None else with_error(kt, each.error) for kt in (each.kt_net, each.kt_gross)),
            "" if each.kt_von_mises is None else _with_any_error(each.kt_von_mises, each.von_mises_error),
            f"{each.peak.sense}, {each.peak.where}" + "; NOT CONVERGED" * (not each.converged),
        )
        for each in results
    ]
    return Table("", ("load", "Kt net (principal)", "Kt gross (principal)", "Kt von Mises (net)", "peak"), rows)


def notches(result: Record) -> Table:
    rows: list[tuple[str, ...]] = [
        (each.name, _value(each.kt_net, each.peak_stress, each.error), f"{place((each.x, each.y, each.z), 4)} mm")
        for each in result.notches
    ]
    return Table("Each notch", ("name", answer_name(result), "peak"), rows)


def _value(kt: float | None, stress: float | None, error: float) -> str:
    return with_error(kt or 0, error) if stress is None else f"{with_error(stress, error)} MPa"


def answer_name(result: Record) -> str:
    return "peak stress" if in_mpa(result) else f"Kt {basis_of(result)}"


def asked(result: Record, nominal: float | None = None, modulus: float | None = None) -> Table:
    """The points and the gauges that the solve converged. A gauge reads a strain only where its scale is known."""
    unit, rows = " MPa" if in_mpa(result) else " × nominal", list[tuple[str, ...]]()
    for point in result.points:
        value = plus_minus(point.principal, point.plus_minus) + unit
        rows.append((f"{place((point.x, point.y, point.z))} mm", "principal stress", value))
    name, scale, ending = "gauge × E", 1.0, unit
    if in_mpa(result):
        nominal = 1.0
    elif pin := part_of(result.shape).pin:
        nominal, modulus = part_of(result.shape).own_nominal, pin.modulus
    if nominal is not None and modulus:
        under = "" if in_mpa(result) else f" and {figures(nominal)} MPa nominal"
        name = f"gauge, for E = {figures(modulus, 6)} MPa{under}"
        scale, ending = 1e6 * nominal / modulus, " microstrain"
    for gauge in result.gauges:
        value = plus_minus(scale * gauge.reading, abs(scale) * gauge.plus_minus) + ending
        rows.append((f"{place((gauge.x, gauge.y, gauge.z))} mm", name, value))
    return Table("Points and gauges", ("place", "quantity", "value"), rows)


def estimates_of(result: Record) -> list[Estimate]:
    """Under several loads, those of each one by itself."""
    if result.kt_gross is not None:
        return list(result.formulas)
    return [replace(one, name=f"{one.name}, {each.load}") for each in result.loads or () for one in each.formulas]


def finding(estimate: Estimate, error: float) -> str:
    """A formula against a solution with that relative error, in a sentence."""
    side = ", on the unsafe side" if estimate.clearly_unsafe else ""
    scope = "" if estimate.in_range else " It is outside its range."
    return (
        f"The formula {estimate.name} gives {estimate.kt:.4g} ({estimate.basis}), "
        f"{percent(estimate.deviation or 0, error)} from the solution{side}.{scope} {estimate.caveat}"
    ).strip()


def formulas(estimates: Iterable[Estimate], error: float = 0.0) -> Table:
    """The formulas' values, and their deviations if they were held against a solution with that relative error."""
    rows: list[tuple[str, ...]] = []
    solved = False
    for estimate in estimates:
        remarks = ["in range" if estimate.in_range else f"OUT OF RANGE (made for {estimate.range})"]
        remarks += ["UNSAFE: below the solution"] if estimate.clearly_unsafe else []
        remarks += [f"its gradient is {estimate.gradient:.3g} /mm"] if estimate.gradient else []
        solved = estimate.deviation is not None
        last = estimate.source if estimate.deviation is None else percent(estimate.deviation, error)
        rows.append((estimate.name, f"{estimate.kt:.3f}", estimate.basis, last, "; ".join(remarks)))
    return Table("Formulas", ("name", "Kt (principal)", "basis", "deviation" if solved else "source", "remarks"), rows)


def convergence(result: Record) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            str(step.order),
            f"{step.elements:,}",
            f"{step.unknowns:,}",
            _step_value(result, step),
            "" if step.error is None else small_percent(step.error),
        )
        for step in result.convergence
    ]
    return Table("Convergence", ("order", "elements", "unknowns", answer_name(result), "error"), rows)


def _step_value(result: Record, step: Step) -> str:
    """Every step gets the digits of the last, so that the column shows which of them have settled."""
    value = (step.peak_stress if in_mpa(result) else step.kt_net or step.kt_gross) or 0
    answer = (result.peak_stress if in_mpa(result) else result.kt_net or result.kt_gross) or value
    text = to_error(value, min(answer * result.error, 0.1 * value), 6)
    return f"{text} MPa" if in_mpa(result) else text


def tables(result: Record, nominal: float | None = None, modulus: float | None = None) -> list[Table]:
    beside = formulas(estimates_of(result), result.error)
    found = factors(result), loads(result), notches(result), asked(result, nominal, modulus), beside
    return [table for table in (found[0], *face_tables(result), *found[1:], convergence(result)) if table.rows]


def as_text(result: Record) -> str:
    lines = [title(result)]
    lines += [f"  {name}: {value} ({remark})" for name, value, remark in factors(result).rows]
    return "\n".join([*lines, *result.notes])


def as_html(result: Record) -> str:
    head = f"<p><b>{escape(heading(result.shape, result.load))}</b>: {escape(inputs(result))}</p>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes)
    return f"<div>{head}{notes}{''.join(map(table_html, tables(result)))}</div>"
