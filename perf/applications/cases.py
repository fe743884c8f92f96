"""One system at one seed and scale, and the names of its files in the cache."""
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    folder: Path
    name: str
    seed: int = 1
    scale: float = 1.0

    @property
    def label(self) -> str:
        seed = f"-seed{self.seed}" if self.seed != 1 else ""
        scale = f"-scale{self.scale:g}" if self.scale != 1 else ""
        return self.name + seed + scale

    def file(self, suffix: str) -> Path:
        return self.folder / (self.label + suffix)

    def optional(self, suffix: str) -> Path | None:
        return self.file(suffix) if self.file(suffix).exists() else None

    @property
    def matrix(self) -> Path:
        """PETSc's binary, as the generator writes it, or else a Matrix Market file that was put there."""
        return self.optional(".petsc") or self.optional(".mtx") or self.file(".petsc")

    @property
    def rhs(self) -> Path:
        return self.file("_b.mtx")

    @property
    def order(self) -> Path:
        """Exists if the system was renumbered."""
        return self.file("_order.mtx")

    @property
    def coordinates(self) -> Path | None:
        return self.optional("_xyz.mtx")

    @property
    def gradient(self) -> Path | None:
        return self.optional("_gradient.mtx")

    @property
    def vertices(self) -> Path:
        return self.file("_vertices.mtx")
