"""Unrolls a rolled-up sheet of points by the lowest eigenvectors of its neighbour graph's Laplacian.

SciPy's lobpcg finds them, with Shingle as its preconditioner. The Laplacian is singular, which Shingle notices.
"""
import sys
import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import lobpcg
from scipy.spatial import KDTree
from scipy.stats import spearmanr

import shingle

POINTS, NEIGHBOURS, MOST_STEPS, TOLERANCE = 50_000, 10, 25, 1e-7


def neighbour_laplacian(points: NDArray[np.float64]) -> Any:
    nearest = KDTree(points).query(points, NEIGHBOURS + 1)[1][:, 1:]
    graph = sp.csr_array((np.ones(nearest.size), nearest.ravel(), np.arange(0, nearest.size + 1, NEIGHBOURS)),
                         shape=(len(points), len(points)))
    graph = graph.maximum(graph.T)
    return (sp.diags(graph.sum(axis=1)) - graph).tocsr()


def lowest_modes(L: Any, name: str, M: Any) -> tuple[NDArray[np.float64], float]:
    """The two eigenvectors after the constant, and their largest residual."""
    start = np.random.default_rng(1).standard_normal((POINTS, 2))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about a missed tolerance, which is printed below
        values, vectors = lobpcg(L, start, M=M, Y=np.ones((POINTS, 1)), largest=False, tol=TOLERANCE,
                                 maxiter=MOST_STEPS)
    residual = float(np.linalg.norm(L @ vectors - vectors * values, axis=0).max())
    print(f"{name}: residual {residual:.0e} within {MOST_STEPS} iterations")
    return vectors[:, np.argsort(values)], residual


def main() -> int:
    rng = np.random.default_rng(0)
    angle, height = np.pi * np.sqrt(rng.uniform(1.5**2, 4.5**2, POINTS)), rng.uniform(0, 55, POINTS)
    L = neighbour_laplacian(np.column_stack([angle * np.cos(angle), angle * np.sin(angle), height]))

    lowest_modes(L, "no preconditioner", None)
    solver = shingle.Solver(L, cycle="symmetric", precision="single")
    embedding, residual = lowest_modes(L, "Shingle", solver.aslinearoperator())

    agreement = [abs(spearmanr(found, true)[0]) for found, true in zip(embedding.T, (angle, height))]
    print("rank correlation with the sheet's length and width: {:.3f} and {:.3f}".format(*agreement))
    return 0 if residual < 2 * TOLERANCE and min(agreement) > 0.95 else 1


if __name__ == "__main__":
    sys.exit(main())
