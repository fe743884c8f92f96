"""Systems and their references, each made once and kept in a folder."""
import os
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .reference import Reference, reference
from .systems import System, system


def store(path: Path, made: System) -> None:
    """The file appears whole, so that several runs can share the folder."""
    solution = reference(made)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".partial{os.getpid()}")
    with open(partial, "wb") as out:
        np.savez(out, data=made.A.data, indices=made.A.indices, indptr=made.A.indptr, b=made.b, floor=made.floor,
                 story=made.story, x=solution.x, tail=solution.tail, doubt=solution.doubt)
    partial.replace(path)


def load(folder: Path, seed: int, least: int, most: int) -> tuple[System, Reference]:
    path = folder / f"wild_{least}_{most}_seed{seed}.npz"
    if not path.exists():
        store(path, system(seed, least, most))
    with np.load(path) as kept:
        A = sp.csr_matrix((kept["data"], kept["indices"], kept["indptr"]))
        return (System(A, kept["b"], float(kept["floor"]), str(kept["story"])),
                Reference(kept["x"], kept["tail"], float(kept["doubt"])))
