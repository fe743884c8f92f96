"""Hard cases from mixed models, Gaussian fields and smoothing."""
import numpy as np
import scipy.sparse as sp
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree
from scipy.special import roots_legendre

from .system import Array, System, symmetric_part


def design(columns: Array, values: Array | float, n: int) -> sp.csr_matrix:
    """A matrix with the same number of entries in every row."""
    count, width = columns.shape
    return sp.csr_matrix((np.broadcast_to(values, columns.shape).ravel(),
                          (np.repeat(np.arange(count), width), columns.ravel())), (count, n))


def tidy(A: sp.spmatrix, b: Array) -> System:
    return System(symmetric_part(A).sorted_indices(), b)


def splines(cells: int, degree: int) -> System:
    """Poisson's equation on a cube, in smooth B-splines."""
    points, weights = roots_legendre(degree + 1)
    knots = np.r_[np.zeros(degree), np.arange(cells + 1.0), np.full(degree, cells)]
    basis = BSpline(knots, np.eye(cells + degree), degree)
    x = (np.arange(cells)[:, None] + (points + 1) / 2).ravel()
    N, D = (basis(x, order)[:, 1:-1] * np.sqrt(np.tile(weights / 2, cells))[:, None] for order in (0, 1))
    M, K = sp.csr_matrix(N.T @ N), sp.csr_matrix(D.T @ D)
    A = sp.kron(sp.kron(K, M), M, "csr") + sp.kron(M, sp.kron(K, M) + sp.kron(M, K), "csr")
    return tidy(A, 1 + np.random.default_rng(1).standard_normal(A.shape[0]))


def animal_model(n: int, traits: int, generations: int = 10, ratio: float = 3.0) -> System:
    """Mixed-model equations with a pedigree's inverse, few sires, herd effects and correlated traits."""
    rng, size = np.random.default_rng(1), n // generations
    child = np.arange(size, n)
    born = (child // size - 1) * size
    sire = born + (rng.random(len(child)) ** 3 * size / 50).astype(int)
    dam = np.where(child % size >= size // 50, child - size, born + rng.integers(size // 50, size, size=len(child)))
    T = design(np.c_[child, sire, dam], np.array([1, -0.5, -0.5]), n)
    inverse = 2 * T.T @ T + sp.diags(1.0 * (np.arange(n) < size))
    cows = child[rng.random(len(child)) < 0.6]
    herd = np.unique(cows // 40, return_inverse=True)[1]
    herds = herd.max() + 1
    W = design(np.c_[herd, herds + cows], 1.0, herds + n)
    G, R = (np.linalg.inv(c + (1 - c) * np.eye(traits)) for c in (0.9, 0.3))
    A = sp.kron(W.T @ W, R) + ratio * sp.kron(sp.block_diag([sp.csr_matrix((herds, herds)), inverse]), G)
    return tidy(A, (W.T @ (10 + rng.standard_normal((len(cows), traits))) @ R).ravel())


def crossed_slopes(users: int, items: int, records: int, offset: float = 40.0) -> System:
    """Crossed random intercepts and slopes of an uncentred covariate, with dense fixed effects."""
    rng = np.random.default_rng(1)
    u, v = rng.integers(users, size=records), users + (rng.random(records) ** 3 * items).astype(int)
    x, one, n = offset + 10 * rng.standard_normal(records), np.ones(records), 2 * (users + items)
    Z = design(np.c_[2 * u, 2 * u + 1, 2 * v, 2 * v + 1, n + 0 * u, n + 1 + 0 * u],
               np.c_[one, x, one, x, one, x], n + 2)
    return tidy(Z.T @ Z + sp.diags(np.r_[np.ones(n), 0, 0]), Z.T @ (3 + rng.standard_normal(records)))


def vecchia(n: int, dimension: int, k: int = 15, reach: float = 0.1) -> System:
    """A Vecchia precision of a Matern field in random order, plus the weights of a logistic likelihood."""
    rng = np.random.default_rng(1)
    X, near, low = rng.random((n, dimension)), np.zeros((n, k), int), k + 1
    while low < n:
        high = min(n, low + max(1, low // 8))
        near[low:high], low = cKDTree(X[:low]).query(X[low:high], k)[1], high
    at = np.c_[near, np.arange(n)][k + 1:]

    def covariance(P: Array) -> Array:
        r = np.sqrt(sum((P[:, :, None, d] - P[:, None, :, d]) ** 2 for d in range(dimension))) / reach
        return (1 + r) * np.exp(-r) + 1e-10 * np.eye(k + 1)

    last = np.linalg.solve(covariance(X[at]), np.broadcast_to(np.eye(k + 1)[:, -1:], (len(at), k + 1, 1)))[:, :, 0]
    B = design(at, last / np.sqrt(last[:, -1:]), n)
    head = sp.block_diag([np.linalg.inv(covariance(X[None, :k + 1])[0]), sp.csr_matrix((n - k - 1,) * 2)])
    return tidy(B.T @ B + head + sp.diags(rng.uniform(0.05, 0.25, n)), rng.choice([-0.5, 0.5], n))
