"""The stress on the surface, where it is known better than inside."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from verify.common.arrays import Bools, Floats
from verify.elements.facets import in_space
from verify.elements.mesh import invert
from verify.elements.skeleton import SURFACE, Sides
from verify.fem.field import Field, Samples, contract
from verify.fem.tractions import applied
from verify.recovery.edges import normals_across, uniaxial_at_edges

_EDGES: WeakKeyDictionary[Field, Floats] = WeakKeyDictionary()


class Recovered(NamedTuple):
    samples: Samples
    normals: Floats
    trusted: Bools  # false where a neighbouring facet has the better value


def on_surface(field: Field, sides: Sides, shares: Floats) -> Recovered:
    """The stress at barycentric points of facets that are not held. Peaks, pictures and gauges all come from it.

    The derivative across the surface is the least accurate one, so the one that gives the applied traction
    replaces it.
    """
    position, values, slopes, inverse = field.evaluate(sides.cells, field.mesh.side_table(sides, shares))
    normal = field.mesh.side_normals(sides, inverse)
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    dim = field.mesh.dim
    moduli, pairs = field.elasticity.moduli, normal[..., None] * normal[..., None, :]
    traction = (normal[..., None] * contract(slopes, moduli[:, :, :dim])).sum(axis=-2)
    load = applied(field.mesh, field.tractions, sides, shares, in_space(position), in_space(normal))
    traction -= load @ field.kinematics.directions
    acoustic = contract(pairs, moduli[:dim, :, :dim].swapaxes(1, 2))
    slopes[..., :dim, :] -= normal[..., None] * (traction[..., None, :] @ invert(acoustic)[0])
    samples, trusted = field.samples(position, values, slopes), np.ones(position.shape[:2], dtype=bool)
    if dim == 3 and (across := _edges_of(field)[field.mesh.skeleton.rows_in(SURFACE, sides)]).any():
        edge = across.any(axis=(1, 2))
        samples.stress[edge], trusted[edge] = uniaxial_at_edges(
            samples.stress[edge],
            normal[edge],
            np.broadcast_to(shares, normal.shape)[edge],
            across[edge],
            field.elasticity.material.poisson,
        )
    return Recovered(samples, in_space(normal), trusted)


def _edges_of(field: Field) -> Floats:
    if field not in _EDGES:
        _EDGES[field] = normals_across(field.mesh, field.tractions)
    return _EDGES[field]
