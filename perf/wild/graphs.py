"""Graphs of about n nodes, as the two ends of each edge. An edge may repeat, or be a loop."""
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.spatial import Delaunay, cKDTree

Index = NDArray[np.int64]
Edges = tuple[Index, Index]

GRAPHS = ("path", "plane", "cube", "slab", "triangles", "cloud", "features", "hubs", "tree", "expander", "cliques",
          "shortcuts")


def grid(*sides: float) -> Edges:
    shape = [int(side) for side in sides]
    index = np.arange(np.prod(shape)).reshape(shape)
    low, high = (np.concatenate([np.delete(index, end, axis).ravel() for axis in range(index.ndim)]) for end in (-1, 0))
    return low, high


def cliques(n: int, rng: Generator) -> Edges:
    """In a chain, and each with a link to a random one."""
    size = int(rng.integers(5, 25))
    first, (a, b) = np.arange(0, n - size, size), np.triu_indices(size, 1)
    return (np.r_[(first[:, None] + a).ravel(), first[1:], first],
            np.r_[(first[:, None] + b).ravel(), first[:-1], rng.permutation(first)])


def shortcuts(n: int, rng: Generator) -> Edges:
    i, j = grid(n**0.5, n**0.5)
    far = rng.integers(j.max(), size=(2, int(n ** rng.uniform(0.2, 0.8))))
    return np.r_[i, far[0]], np.r_[j, far[1]]


def edges(graph: str, n: int, rng: Generator) -> Edges:
    if graph in ("path", "plane", "cube", "slab"):
        thickness = int(rng.integers(2, 7))
        sides: dict[str, list[float]] = {"path": [n], "plane": [n**0.5] * 2, "cube": [n ** (1 / 3)] * 3,
                                         "slab": [(n / thickness) ** 0.5] * 2 + [thickness]}
        return grid(*sides[graph])
    if graph == "triangles":
        corners = Delaunay(rng.random((n, 2))).simplices
        return corners.ravel(), np.roll(corners, 1, 1).ravel()
    if graph in ("cloud", "features"):
        points = rng.standard_normal((n, 3 if graph == "cloud" else 6))
        return np.repeat(np.arange(n), 6), cKDTree(points).query(points, 7)[1][:, 1:].ravel()
    if graph in ("hubs", "tree", "expander"):
        i = np.tile(np.arange(1, n), 1 if graph == "tree" else 4)
        return i, (i * rng.random(len(i)) ** (1 if graph == "expander" else rng.uniform(1, 4))).astype(int)
    return cliques(n, rng) if graph == "cliques" else shortcuts(n, rng)
