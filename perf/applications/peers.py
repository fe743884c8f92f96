"""The peers, and the order in which they run. Each is a program of perf/peers with its settings."""
from typing import NamedTuple

from .cases import Case


class Peer(NamedTuple):
    name: str
    program: str
    settings: tuple[str, ...] = ()

    @property
    def uses_mpi(self) -> bool:
        return self.program != "cholmod"


MULTIGRID = (
    Peer("BoomerAMG, aggressive", "boomeramg", ("aggressive=1",)),
    Peer("BoomerAMG", "boomeramg"),
    Peer("BoomerAMG, 0.6", "boomeramg", ("strength=0.6",)),
)
AGGREGATION = (
    Peer("GAMG", "petsc"),
    Peer("GAMG, 0.02", "petsc", ("threshold=0.02",)),
)
DIRECT = (
    Peer("CHOLMOD with AMD", "cholmod", ("amd-only=1",)),
    Peer("CHOLMOD", "cholmod", ("own-ordering=1",)),
    Peer("MUMPS", "petsc", ("-pc_type", "cholesky", "-pc_factor_mat_solver_type", "mumps")),
)
ONE_LEVEL = (
    Peer("Jacobi CG", "petsc", ("-pc_type", "jacobi")),
    Peer("ICC(0) CG", "petsc", ("-pc_type", "bjacobi", "-sub_pc_type", "icc")),
)

# The usual winners, where that is not the first peer on the list. They decide only how long a race takes.
FAVOURITES = {
    "CHOLMOD with AMD": ("biharmonic", "gmrf", "matting", "rotated_aniso", "thin_plate"),
    "CHOLMOD": ("rubber",),
    "BoomerAMG, 0.6": ("dg",),
    "GAMG": ("bracket_p1", "bracket_p2"),
    "Jacobi CG": ("heat_step", "knn_graph", "social_graph"),
}


def peers_for(case: Case) -> list[Peer]:
    """Likely winners come first, since their times cut the others short."""
    peers = [*MULTIGRID, *DIRECT, *ONE_LEVEL, *AGGREGATION]
    if case.gradient:
        mesh = f"gradient={case.gradient}", f"vertices={case.vertices}"
        peers[:0] = Peer("AMS, by component", "ams", (*mesh, "cycle=13")), Peer("AMS", "ams", (*mesh, "cycle=1"))
    return sorted(peers, key=lambda peer: case.name not in FAVOURITES.get(peer.name, ()))
