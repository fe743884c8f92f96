"""Every system by name."""
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from . import edges, flows, graphs, hard_grids, hard_solids, images, scalar, solids, statistics
from .system import System, symmetric_part

APPLICATIONS: dict[str, Callable[[float, Generator], System]] = {make.__name__: make for make in (
    scalar.tet_p1, scalar.tet_p2, solids.bracket_p1, solids.bracket_p2, solids.thin_plate, solids.rubber,
    solids.topopt3d, flows.reservoir, flows.two_phase, scalar.boundary_layer, scalar.rotated_aniso, scalar.high_order,
    scalar.dg, edges.maxwell, scalar.biharmonic, scalar.heat_step, graphs.social_graph, graphs.knn_graph,
    graphs.mesh_graph, images.matting, images.random_walker, graphs.power_grid, graphs.ipm, scalar.gmrf,
    flows.landscape)}

# These have one size and one seed each.
HARD_CASES: dict[str, Callable[[], System]] = {
    "neumann_small": lambda: hard_grids.channel(20, stretch=0.01),
    "neumann": lambda: hard_grids.channel(32, stretch=0.01),
    "neumann_large": lambda: hard_grids.channel(56, stretch=0.01),
    "neumann_pinned": lambda: hard_grids.channel(56, stretch=0.01, pin=True),
    "far_off": lambda: hard_grids.interior_point(16, decades=12),
    "below_tolerance": lambda: hard_grids.raster(400, decades=10),
    "plate_at_rounding": lambda: hard_solids.cantilever((30, 30, 2), h=(1, 1, 0.1)),
    "design_at_rounding": lambda: hard_solids.design((30, 10), width=6),
    "single_precision": lambda: hard_grids.float32_assembly(200),
    "unit_diagonal_2d": lambda: hard_grids.unit_diagonal(hard_grids.raster(400, decades=5)),
    "unit_diagonal_3d": lambda: hard_grids.unit_diagonal(hard_grids.channel(48, stretch=3.5, pin=True)),
    "signs": lambda: hard_grids.fixed_effects(workers=100_000, firms=10_000),
    "normalised": lambda: hard_grids.normalised_graph(50_000),
    "by_component": lambda: hard_solids.by_component((45, 20, 20)),
    "smoother_3d": lambda: hard_grids.whittaker(40),
    "space_time": lambda: hard_grids.space_time(60, times=20, reach=20),
    "ties": lambda: hard_solids.tied((48, 20, 20)),
    "curl_curl": lambda: edges.grid_curl_curl(30, conductor=1e-3, air=1e-3),
    "curl_curl_air": lambda: edges.grid_curl_curl(25, conductor=1.0, air=1e-6),
    "stretched": lambda: hard_grids.channel(48, stretch=3.5, pin=True),
    "delaunay": lambda: hard_grids.delaunay(1_000_000),
    "pedigree": lambda: statistics.animal_model(100_000, traits=1),
    "pedigree_traits": lambda: statistics.animal_model(60_000, traits=2),
    "crossed_slopes": lambda: statistics.crossed_slopes(users=30_000, items=8_000, records=300_000),
    "vecchia_2d": lambda: statistics.vecchia(60_000, dimension=2),
    "vecchia_3d": lambda: statistics.vecchia(60_000, dimension=3),
    "splines": lambda: statistics.splines(30, degree=3),
}
HARD_BY_THEIR_ORDER = {"by_component"}


def generate(name: str, scale: float = 1.0, seed: int = 1) -> System:
    """An application's matrix is made exactly symmetric, and its rows are sorted."""
    if name in HARD_CASES:
        return HARD_CASES[name]()
    system = APPLICATIONS[name](scale, np.random.default_rng(seed))
    assert abs(system.A - system.A.T).max() <= 1e-8 * abs(system.A).max() and system.A.diagonal().min() > 0
    return system._replace(A=symmetric_part(system.A).sorted_indices())
