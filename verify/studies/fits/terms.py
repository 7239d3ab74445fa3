"""Choose the few terms of a polynomial that a fit needs."""

import numpy as np

from verify.common.arrays import Floats


def select_terms(
    design: Floats, logarithm: Floats, weights: Floats, target: float, most: int
) -> tuple[list[int], Floats]:
    """Start from every term, and drop the least useful while the leave-one-out error allows.

    The weights turn an error in the logarithm into a relative error in Kt.
    """
    matrix, wanted = design * weights[:, None], logarithm * weights
    chosen: list[int] = []
    residual, rest = wanted, matrix / np.linalg.norm(matrix, axis=0)
    while len(chosen) < min(matrix.shape[1], 2 * most, len(wanted) // 2):
        norms = np.linalg.norm(rest, axis=0)
        if norms.max() < 1e-6:
            break
        best = int((np.abs(residual @ rest) / np.maximum(norms, 1e-6) * (norms >= 1e-6)).argmax()) if chosen else 0
        direction = rest[:, best] / norms[best]
        residual, rest = residual - direction * (direction @ residual), rest - np.outer(direction, direction @ rest)
        chosen.append(best)

    tried = []
    while chosen:
        q, r = np.linalg.qr(matrix[:, chosen])
        inverse = np.linalg.inv(r)
        coefficients = inverse @ (q.T @ wanted)
        left_out = np.abs(wanted - matrix[:, chosen] @ coefficients) / np.maximum(1 - (q**2).sum(axis=1), 1e-9)
        if len(chosen) <= most:
            tried.append((max(float(left_out.max()), target), len(chosen), list(chosen), coefficients))
        del chosen[int((coefficients**2 / (inverse**2).sum(axis=1)).argmin())]
    return min(tried, key=lambda entry: entry[:2])[2:]
