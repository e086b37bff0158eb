"""Variances of Turnbull's estimate, from the observed information of its steps."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.sparse import csr_array

from lifemath.arrays import Array, Indices
from lifemath.data.nonparametric.curve import RiseVariance
from lifemath.data.nonparametric.solver import DENSE_CELLS, RIDGE, curvature
from lifemath.data.nonparametric.spans import Spans


def rise_variance(spans: Spans, weight: Array, hazard: Array) -> RiseVariance:
    """`hazard` is the estimate, and positive in every cell. On exact times this is Greenwood's."""
    stiffness = curvature(weight, spans.sums(hazard))
    if spans.cells <= DENSE_CELLS:
        place = np.arange(spans.cells + 1.0)
        information = spans.gram(stiffness)
    else:
        place = _places(hazard)
        information = _grouped_information(spans, stiffness, place)
    groups = len(information)
    information.flat[:: groups + 1] *= 1 + RIDGE
    try:
        inverse = solve_triangular(cholesky(information, lower=True), np.eye(groups), lower=True)
    except LinAlgError:
        return lambda first, _last: np.full(first.size, np.inf)
    # The cumulative hazards' errors, in terms of independent ones of variance 1.
    loadings = np.vstack([np.zeros(groups), inverse.cumsum(axis=1).T])

    def variance(first: Indices, last: Indices) -> Array:
        result = np.empty(first.size)
        knots = np.rint(place[first]).astype(np.intp)
        for knot in np.unique(knots):
            from_knot = ((loadings - loadings[knot]) ** 2).sum(axis=1)
            chosen = knots == knot
            result[chosen] = np.interp(place[last[chosen]], np.arange(groups + 1), from_knot)
        return result

    return variance


def _places(hazard: Array) -> Array:
    """Where each cell's edge lies among groups of cells, whose own edges are at 0, 1, 2..."""
    # Groups shrink toward both ends, where the number at risk changes fastest.
    share = np.sin(np.linspace(0, np.pi / 2, DENSE_CELLS + 1)) ** 2
    edges = np.unique(np.rint(hazard.size * share).astype(np.intp))
    cumulative = np.append(0.0, np.cumsum(hazard))
    place: Array = np.interp(cumulative, cumulative[edges], np.arange(edges.size))
    return place


def _grouped_information(spans: Spans, stiffness: Array, place: Array) -> Array:
    """The information on the groups' hazards, if the cells of a group keep their proportions."""
    groups = round(place[-1])
    knot = np.minimum(place.astype(np.intp), groups - 1)
    part = place - knot
    weights, knots = np.column_stack([1 - part, part]), np.column_stack([knot, knot + 1])
    edges = csr_array((weights.ravel(), knots.ravel(), 2 * np.arange(place.size + 1)))
    rises = edges[spans.stop] - edges[spans.first]
    cumulative: Array = (rises.T @ rises.multiply(stiffness[:, None]).tocsr()).toarray()
    return cumulative[:0:-1, :0:-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1].copy()
