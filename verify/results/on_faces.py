"""The tables of a part under loads on chosen faces."""

from collections.abc import Sequence

from verify.common.errors import place
from verify.common.tables import Table, small_percent, to_error, with_error
from verify.results.entries import Resultant, Singular
from verify.results.record import Record

_MOST_ROWS, _MOST_FACES = 5, 8
_LEAST_SHOWN = 0.25  # of the highest structural stress


def face_list(faces: Sequence[int]) -> str:
    return ", ".join(map(str, faces[:_MOST_FACES])) + f" and {len(faces) - _MOST_FACES} more" * (
        len(faces) > _MOST_FACES
    )


def face_tables(result: Record) -> list[Table]:
    word, has_kt = "face" if result.shape.model == "solid" else "edge", result.kt_net is not None
    spots: list[tuple[str, ...]] = [
        (
            str(rank),
            f"{with_error(spot.stress, spot.error)} MPa",
            *([with_error(spot.kt, spot.error)] if spot.kt else []),
            spot.sense,
            str(spot.face),
            f"{place((spot.x, spot.y, spot.z), 4)} mm",
        )
        for rank, spot in enumerate(result.hot_spots or (), 1)
    ]
    title = f"Loads and reactions, which balance within {small_percent(max(result.balance or 0, 1e-5))}"
    return [
        Table("Hot spots", ("", "principal stress", *["Kt"] * has_kt, "sense", word, "place"), spots),
        Table(
            "Singular places, with the stress that statics puts there",
            ("kind", "structural stress", "", f"{word}s", "place"),
            _singular_rows(result.singular or ()),
        ),
        Table(
            title
            + ", for a thickness of 1 mm"
            * (result.shape.model.startswith("plane") and not result.shape.inputs.get("thickness")),
            ("", f"{word}s", "force (x, y, z)", "moment about their centroid", "error"),
            list(map(_row, (*(result.applied or ()), *(result.reactions or ())))),
        ),
    ]


def _singular_rows(places: Sequence[Singular]) -> list[tuple[str, ...]]:
    """List the few that matter: the most stressed, and always one of the part's own corners."""
    stressed = [each for each in places if (each.stress or 0) >= _LEAST_SHOWN * (places[0].stress or 0)]
    shown = stressed[:_MOST_ROWS]
    if all(each.artefact for each in shown):
        shown += [each for each in places if not each.artefact][:1]
    rows: list[tuple[str, ...]] = [
        (
            each.kind,
            "" if each.stress is None else f"{with_error(each.stress, each.error or 0)} MPa",
            "an artefact of the model" if each.artefact else "NO FINITE PEAK",
            face_list(each.faces),
            f"{place((each.x, each.y, each.z), 4)} mm",
        )
        for each in shown
    ]
    if len(places) > len(shown):
        rows.append((f"and {len(places) - len(shown)} more, less stressed", "", "", "", ""))
    return rows


def _row(each: Resultant) -> tuple[str, ...]:
    error = "" if each.error is None else small_percent(max(each.error, 1e-5))
    force, moment = _vector(each.force, 1, "N", each.error or 0), _vector(each.moment, 1000, "N·m", each.error or 0)
    return each.kind, face_list(each.faces), force, moment, error


def _vector(values: Sequence[float], per: float, unit: str, error: float) -> str:
    """Every component ends where the largest one's digits do."""
    plus_minus = max(error, 1e-5) * max(map(abs, values)) / per
    texts = (to_error(value / per, plus_minus, 5) for value in values)
    return ", ".join(text if text == "0" else f"{text} {unit}" for text in texts)
