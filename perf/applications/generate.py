"""Writes one system: NAME.petsc with its right-hand side, which is also in NAME_b.mtx. An elastic body's nodes are in
NAME_xyz.mtx, and edge elements have NAME_gradient.mtx and NAME_vertices.mtx. If --fair has renumbered the system,
NAME_order.mtx has the former number of each node, counted from 0."""
import argparse
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

from .cases import Case
from .ordering import fair_order, renumber
from .systems.catalogue import APPLICATIONS, HARD_BY_THEIR_ORDER, HARD_CASES, generate
from .systems.system import Array, EdgeMesh, System

PETSC_VECTOR, PETSC_MATRIX = 1211214, 1211216


def write_array(path: Path, values: Array) -> None:
    np.savetxt(path, values.ravel("F"), "%.17g", comments="",
               header="%%MatrixMarket matrix array real general\n{} {}".format(*values.shape))


def write_petsc(path: Path, A: sp.csr_matrix, b: Array) -> None:
    with open(path, "wb") as out:
        np.concatenate([[PETSC_MATRIX, *A.shape, A.nnz], np.diff(A.indptr), A.indices]).astype(">i4").tofile(out)
        A.data.astype(">f8").tofile(out)
        np.array([PETSC_VECTOR, len(b)], ">i4").tofile(out)
        b.astype(">f8").tofile(out)


def write_edges(case: Case, edges: EdgeMesh) -> None:
    write_array(case.vertices, edges.vertices)
    scipy.io.mmwrite(case.file("_gradient.mtx"), edges.gradient, symmetry="general", precision=17)


def write(case: Case, system: System, order: Array | None = None) -> None:
    """The matrix appears last and whole, so an interrupted run leaves nothing that passes for a system."""
    case.folder.mkdir(parents=True, exist_ok=True)
    case.order.unlink(missing_ok=True)
    if order is not None:
        system = renumber(system, order)
        write_array(case.order, order[:, None])
    write_array(case.rhs, system.b[:, None])
    if system.xyz is not None:
        write_array(case.file("_xyz.mtx"), system.xyz)
    if system.edges is not None:
        write_edges(case, system.edges)
    write_petsc(case.file(".partial"), system.A.tocsr(), system.b)
    case.file(".partial").replace(case.file(".petsc"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", metavar="NAME", nargs="?", choices=[*APPLICATIONS, *HARD_CASES])
    parser.add_argument("folder", metavar="FOLDER", nargs="?", type=Path)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of unknowns, roughly")
    parser.add_argument("--seed", type=int, default=1, help="varies geometry and coefficients")
    parser.add_argument("--fair", action="store_true", help="number the unknowns as for the race")
    parser.add_argument("--list", action="store_true", help="describe the systems")
    given = parser.parse_args()
    if given.list:
        print("\n".join(f"{name:15} {make.__doc__}" for name, make in APPLICATIONS.items()))
        print("\nHard cases:", *HARD_CASES)
        return
    if given.folder is None or not given.scale > 0 or given.seed < 0:
        parser.error("give NAME and FOLDER, a positive scale and a non-negative seed")
    if given.name in HARD_CASES and (given.seed, given.scale) != (1, 1):
        parser.error("a hard case has one size and one seed")
    case = Case(given.folder, given.name, given.seed, given.scale)
    system = generate(case.name, case.scale, case.seed)
    write(case, system, fair_order(system) if given.fair and case.name not in HARD_BY_THEIR_ORDER else None)
    print(f"Wrote {case.matrix}: {len(system.b)} unknowns, {system.A.nnz} non-zeros")


if __name__ == "__main__":
    main()
