"""A seed picks a graph, weights, an operator, perhaps a second part, disguises and a right-hand side.
The order of the draws is part of what a seed means."""
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from numpy.typing import NDArray

from .graphs import GRAPHS, Index, edges

Array = NDArray[np.float64]

OPERATORS = ("diffusion", "diffusion", "diffusion", "squared", "species", "frames", "truss", "regression")


class Part(NamedTuple):
    """A semidefinite matrix, plus at least `mass` on its diagonal."""
    A: sp.csr_matrix
    mass: float
    story: str


class System(NamedTuple):
    """No eigenvalue of A is below `floor`, but for the rounding of its entries."""
    A: sp.csr_matrix
    b: Array
    floor: float
    story: str


def rows(columns: Index, values: Array, n: int) -> sp.csr_matrix:
    count, width = columns.shape
    return sp.csr_matrix((np.broadcast_to(values, columns.shape).ravel(),
                          (np.repeat(np.arange(count), width), columns.ravel())), (count, n))


def differences(pairs: Index, n: int, weight: float = 1.0) -> sp.csr_matrix:
    return rows(pairs, np.array([weight, -weight]), n)


def exponents(D: sp.csr_matrix, rng: Generator) -> tuple[Array, str]:
    """The decimal logarithms of weights for the edges, whose differences are the rows of D."""
    count, n = D.shape
    field, decades = rng.standard_normal(n), rng.choice([0, 1, 3, 5])
    texture = rng.choice(["rough", "smooth", "inclusions"])
    for _ in range(0 if texture == "rough" else 8):
        field = abs(D).T @ (abs(D) @ field) / np.maximum(abs(D).T @ np.full(count, 2.0), 1)
    rank = (abs(D) @ field).argsort().argsort() / count
    return decades * (rank > 0.8 if texture == "inclusions" else rank), f"{texture} 1e{decades}"


def assemble(operator: str, k: int, i: Index, j: Index, w: Array, rng: Generator) -> sp.spmatrix:
    """With k unknowns at a node, on edges from i to j of weight w."""
    n = int(j.max()) + 1
    D = differences(np.c_[i, j], n)
    L = D.T @ sp.diags(w) @ D
    if operator == "squared":
        return L @ L
    if operator == "species":
        mixing = rng.standard_normal((k, k))
        return sp.kron(L, mixing @ mixing.T / k + 0.1 * np.eye(k))
    if operator == "frames":
        turn = sp.bsr_matrix((np.linalg.qr(rng.standard_normal((n, k, k)))[0], np.arange(n), np.arange(n + 1)))
        return turn.T @ sp.kron(L, np.eye(k)) @ turn
    if operator == "truss":
        along = D @ rng.standard_normal((n, 2))
        F = rows(np.c_[2 * i, 2 * i + 1, 2 * j, 2 * j + 1],
                 np.c_[along, -along] / np.linalg.norm(along, axis=1)[:, None], 2 * n)
        return F.T @ sp.diags(w) @ F + 1e-3 * sp.kron(L, np.eye(2))
    if operator == "regression":
        F = rows(np.c_[i, j, np.roll(j, 1)], 1 + rng.choice([0.0, 1.0]) * rng.standard_normal((len(i), 3)), n)
        return F.T @ sp.diags(w) @ F
    return L


def part(size: int, rng: Generator) -> Part:
    graph, operator = str(rng.choice(GRAPHS)), str(rng.choice(OPERATORS))
    if operator == "squared" and graph in ("hubs", "tree"):  # a hub would make it dense
        operator = "regression"
    k = {"species": int(rng.integers(2, 10)), "frames": int(rng.integers(2, 4)), "truss": 2}.get(operator, 1)
    i, j = edges(graph, max(size // k // (3 if operator == "squared" else 1), 150), rng)
    i, j = np.unique(np.sort([i[i != j], j[i != j]], 0), axis=1)
    n = int(j.max()) + 1
    logarithms, texture = exponents(differences(np.c_[i, j], n), rng)
    A = assemble(operator, k, i, j, 10.0 ** (logarithms / (2 if operator == "squared" else 1)), rng)
    mass, held = rng.choice([1e-6, 1e-4, 1e-2, 1.0]), rng.choice([0, 1e-3, 0.1])
    return Part((A + sp.diags(np.repeat(mass + (rng.random(n) < held), k))).tocsr(), mass,
                f"{operator}{k if k > 1 else ''} on {graph}, {texture}, mass {mass:g}, held {held:g}")


def tie(first: Part, second: Part, rng: Generator) -> Part:
    m, n = first.A.shape[0], second.A.shape[0]
    T = differences(rng.integers([m, n], size=(int(rng.choice([1, 30])), 2)) + [0, m], m + n)
    return Part(sp.block_diag([first.A, second.A]) + T.T @ T, min(first.mass, second.mass),
                f"{first.story} + {second.story}")


def with_dense_row(whole: Part) -> Part:
    n = whole.A.shape[0]
    T = differences(np.c_[np.arange(n), np.full(n, n)], n + 1, 0.03)
    return Part(sp.block_diag([whole.A, [[1.0]]]) + T.T @ T, whole.mass, whole.story + ", a dense row")


def system(seed: int, least: int, most: int) -> System:
    """The main part is asked for a number of unknowns between least and most, spread evenly in the logarithm."""
    rng = np.random.default_rng(seed)
    size = int(10 ** rng.uniform(*np.log10([least, most])))
    whole = part(size, rng)
    if rng.random() < 0.3:
        whole = tie(whole, part(int(size * 10 ** rng.uniform(-2, 0)), rng), rng)
    if rng.random() < 0.1:
        whole = with_dense_row(whole)
    A, floor, story = whole
    n = A.shape[0]
    x, load = 1 + rng.standard_normal(n), rng.choice(["made from x", "noise", "points"])
    b = A @ x if load == "made from x" else rng.standard_normal(n)
    if load == "points":
        b *= np.arange(n) % (n // 9) == 5
    if rng.random() < 0.25:
        scale = A.diagonal() ** -0.5 if rng.random() < 0.5 else 10 ** rng.uniform(-1, 1, n) * rng.choice([-1, 1], n)
        A, b, story = sp.diags(scale) @ A @ sp.diags(scale), scale * b, story + ", scaled"
        floor *= np.min(scale**2)
    A = sp.csr_matrix((A + A.T) / 2)
    if rng.random() < 0.25:
        order = rng.permutation(n)
        A, b, story = A[order][:, order], b[order], story + ", shuffled"
    return System(A.sorted_indices(), b, float(floor), f"{story}; b {load}")
