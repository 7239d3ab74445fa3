"""Studies that need more than a list of checks. A case file names one, and gives its sources and assumptions."""

from collections.abc import Callable

from verify.studies.atlas.fresh import fresh_checks
from verify.studies.outcome import Outcome
from verify.studies.papers.lug_contact import lug_contact
from verify.studies.papers.lug_fatigue import lug_fatigue
from verify.studies.papers.multiaxial import worked_results
from verify.studies.papers.notch_fatigue import groove_fatigue
from verify.studies.papers.tube_fatigue import tube_fatigue
from verify.studies.papers.tube_strains import tube_strains
from verify.studies.solvers import both_solvers

STUDIES: dict[str, Callable[[], Outcome]] = {
    "tube-strains": tube_strains,
    "tube-fatigue": tube_fatigue,
    "groove-fatigue": groove_fatigue,
    "lug-contact": lug_contact,
    "lug-fatigue": lug_fatigue,
    "fits": fresh_checks,
    "solvers": both_solvers,
    "multiaxial": worked_results,
}
