"""On an edge between two free surfaces the stress is uniaxial, along the edge.

Beside an obtuse edge the other components fall to zero so steeply that no polynomial follows them. Left in, they
raise the principal stress by up to 2% in a thin wall, and hardly change from one order to the next.
"""

import numpy as np
from scipy.sparse import csr_array

from verify.arrays import Floats
from verify.fem.mesh import CurvedMesh, derivatives, invert
from verify.fem.skeleton import Sides

_SHARP = np.cos(np.radians(15))
_SHEAR_FADES, _NORMAL_FADES = 16, 48  # powers of the nearness to the edge
_TIP = 0.85


def normals_across(mesh: CurvedMesh, sides: Sides) -> Floats:
    """At each facet's vertices (facet, 3, 3), the normal of the free surface beyond a sharp edge there, or zero."""
    both = Sides(*np.hstack([sides, mesh.group("notch", "free")]))
    table = mesh.side_table(both, np.eye(3))
    normals = mesh.side_normals(both, invert(derivatives(table, mesh.nodes[both.cells]))[0]).reshape(-1, 3)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    vertices, count = mesh.side_numbers(both)[:, :3].ravel(), 3 * len(sides.cells)
    incidence = csr_array((np.ones(len(vertices)), vertices, np.arange(len(vertices) + 1)))
    own, other = (incidence[:count] @ incidence.T).nonzero()
    sharp = np.abs((normals[own] * normals[other]).sum(axis=1)) < _SHARP
    across = np.zeros((count, 3))
    across[own[sharp]] = normals[other[sharp]]
    return across.reshape(-1, 3, 3)


def uniaxial_at_edges(stress: Floats, normals: Floats, shares: Floats, across: Floats, poisson: float) -> Floats:
    """The stress at barycentric points (facet, point, 3): uniaxial on the edges, and unchanged away from them."""
    # A small facet may touch two edges, and then the nearer counts.
    nearest = (shares * (np.abs(across).sum(axis=-1) > 0)[:, None]).argmax(axis=-1)
    alike = (across @ across.transpose(0, 2, 1) > 0.5)[np.arange(len(across))[:, None], nearest]
    nearness = (shares * alike).sum(axis=-1)[..., None, None]
    along = np.cross(normals, (shares * alike) @ across)
    along /= np.maximum(np.linalg.norm(along, axis=-1, keepdims=True), 1e-300)
    axes = np.stack([along, np.cross(normals, along)], axis=-2)
    local = axes @ stress @ axes.swapaxes(-1, -2)
    shear, normal = local[..., :1, 1:] * nearness**_SHEAR_FADES, local[..., 1:, 1:] * nearness**_NORMAL_FADES
    # The strain along the edge is the accurate value, and stays.
    faded = shear * np.array([[0, 1], [1, 0]]) + normal * np.diag([poisson, 1])
    stress = stress - axes.swapaxes(-1, -2) @ faded @ axes
    # A facet that only touches the edge with a tip has to extrapolate that strain, so its neighbours speak for it.
    return stress * ~((alike.sum(axis=-1) == 1)[..., None, None] & (nearness > _TIP))
