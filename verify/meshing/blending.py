"""Carry the boundary's curvature into the cells, so that every one of them stays valid."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import cg

from verify.common.arrays import Floats, Ints
from verify.elements.lagrange import lagrange, lattice
from verify.elements.mesh import CurvedMesh, derivatives, invert
from verify.elements.quadrature import quadrature

_VALID = 0.05  # a cell's least Jacobian over its largest
_AIM = 0.5  # its Jacobian over the straight cell's
_MOST_UNTANGLED = 300
_FLATTENING = (0.6, 0.6, 0.4, 0.4, *[0.0] * 20)  # the share of its curvature that an invalid cell keeps, round by round


def curved(straight: CurvedMesh, known: Ints, places: Floats) -> CurvedMesh:
    """With the nodes (facet, node) of its boundary moved to their places."""
    shift = np.zeros_like(straight.points)
    shift[known] = places - straight.points[known]
    if straight.dim == 2:
        return _blended(straight, shift, known)
    _bend_inner_edges(straight, shift, known)
    return _untangled(straight, shift, known)


def _blended(straight: CurvedMesh, shift: Floats, known: Ints) -> CurvedMesh:
    """Let the faces and then the cells follow their borders, but for the known nodes."""
    exact = shift[known]
    for span in range(3, straight.dim + 2):
        _follow_borders(straight, shift, span)
        shift[known] = exact
    return replace(straight, nodes=(straight.points + shift)[straight.numbers])


def _follow_borders(straight: CurvedMesh, shift: Floats, span: int, cells: Any = slice(None)) -> None:
    inside, border, weights = straight.element.blending(span)
    shift[straight.numbers[cells][:, inside]] = weights @ shift[straight.numbers[cells][:, border]]


def _untangled(straight: CurvedMesh, shift: Floats, known: Ints) -> CurvedMesh:
    """Curving turns a flat cell inside out now and then, and always in a cusp, where two faces meet at a tangent.

    Such a cell's inner edges are bent until it is valid. Where that fails, it gives up its curvature.
    """
    mesh = _blended(straight, shift, known)
    if not len(bad := _invalid(mesh)):
        return mesh
    edges, of_cells, along = straight.dofs.edge_dofs.T, straight.topology.t2e.T, np.arange(1, mesh.order) / mesh.order
    inner = ~np.isin(edges[:, 0], known)
    for cell in bad[:_MOST_UNTANGLED]:
        if len(free := of_cells[cell][inner[of_cells[cell]]]):
            around = np.flatnonzero(np.isin(of_cells, free).any(axis=1))
            moves = _best_moves(
                replace(mesh, nodes=(straight.points + shift)[straight.numbers[around]]), of_cells[around], free, around
            )
            shift[edges[free]] += (4 * along * (1 - along))[:, None] * moves[:, None]
            exact = shift[known]
            for span in (3, 4):
                _follow_borders(straight, shift, span, around)
                shift[known] = exact
    mesh, true, still_true = _blended(straight, shift, known), shift.copy(), known
    for kept in _FLATTENING:
        if not len(bad := _invalid(mesh)):
            break
        shift[edges[chosen := np.unique(of_cells[bad])]] *= kept
        still_true = still_true[~np.isin(still_true, edges[chosen]).any(axis=1)]
        mesh = _blended(straight, shift, still_true)
    moved = np.linalg.norm(shift[known] - true[known], axis=-1).max(axis=1) > 1e-9 * mesh.size
    mesh.skeleton.flattened[np.isin(straight.numbers, known[moved][:, -1]).any(axis=1)] = True
    return mesh


def _invalid(mesh: CurvedMesh) -> Ints:
    """At any order that may be solved."""
    return np.flatnonzero(np.min([mesh.at_order(order).distortion() for order in (2, 3, mesh.order)], axis=0) < _VALID)


def _best_moves(patch: CurvedMesh, of_cells: Ints, free: Ints, cells: Ints) -> Floats:
    """The moves (edge, 3) of the free edges' middles that raise the least Jacobian of the cells round them."""
    from scipy.optimize import minimize

    corners, samples = patch.skeleton.corners[cells], lattice(3, 4)[:, 1:] / 4
    inverse = invert(corners[:, 1:] - corners[:, :1])[0][:, None]
    start = inverse @ derivatives(patch.element.table_at(samples), patch.nodes)
    slopes = np.einsum(
        "cpin,cne->cpie", inverse @ lagrange(3, 2).table_at(samples)[:, 1:, 4:], of_cells[..., None] == free
    )
    size = np.ptp(corners, axis=1).max(axis=1).min()

    def penalty(moves: Floats) -> tuple[float, Floats]:
        jacobian = start + slopes @ moves.reshape(-1, 3) * size
        cofactors = np.cross(np.roll(jacobian, -1, axis=-2), np.roll(jacobian, -2, axis=-2))
        short = np.maximum(_AIM - (jacobian[..., 0, :] * cofactors[..., 0, :]).sum(axis=-1), 0)
        gradient = -3 * size * np.einsum("cp,cpij,cpie->ej", short**2, cofactors, slopes)
        return float((short**3).sum()), gradient.ravel()

    return size * minimize(
        penalty, np.zeros(3 * len(free)), jac=True, method="L-BFGS-B", options={"maxiter": 20}
    ).x.reshape(-1, 3)


def _bend_inner_edges(straight: CurvedMesh, shift: Floats, known: Ints) -> None:
    """Give the inner edges the parabolas that make the shift smoothest. Straight ones would cross a thin wall."""
    topology, order = straight.topology, straight.order
    along = np.arange(1, order) / order
    parabola = 4 * along * (1 - along)
    edge_nodes = straight.dofs.edge_dofs.T
    bent = np.isin(edge_nodes[:, 0], known)
    if bent.all():
        return
    points, weights = quadrature(3, 2)
    corners = straight.nodes[:, :4]
    inverse, determinant = invert(corners[:, 1:] - corners[:, :1])
    slopes = inverse[:, None] @ lagrange(3, 2).tabulate(points)[:, 1:, 4:]
    local = np.einsum("c,p,cpki,cpkj->cij", np.abs(determinant), weights, slopes, slopes, optimize=True)
    rows, columns = np.broadcast_arrays(topology.t2e.T[:, :, None], topology.t2e.T[:, None])
    laplacian = coo_array((local.ravel(), (rows.ravel(), columns.ravel()))).tocsr()[~bent]
    sag = parabola @ shift[edge_nodes[bent]] / (parabola @ parabola)
    matrix = laplacian[:, ~bent]
    scaling = diags_array(1 / matrix.diagonal())
    inner = np.transpose(
        [cg(matrix, load, rtol=1e-6, maxiter=500, M=scaling)[0] for load in (-laplacian[:, bent] @ sag).T]
    )
    shift[edge_nodes[~bent]] = parabola[:, None] * inner.reshape(-1, 1, 3)
