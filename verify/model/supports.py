"""How a body is held, on named faces."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Support:
    """A `plane` holds what a load's symmetry holds there, and a `mirror` is one across which the part goes on.

    A `slide` holds a face of any shape along its normal.
    """

    face: str
    kind: Literal["clamp", "plane", "mirror", "axis", "slide"]


# What a script's physical groups ask for.
BY_GROUP = (
    Support("fixed", "clamp"),
    Support("symmetry", "mirror"),
    Support("support", "plane"),
    Support("axis", "axis"),
    Support("slide", "slide"),
)
