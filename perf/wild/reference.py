"""Solutions to judge by. They are refined in twice the precision of doubles until |b - A x| over the least eigenvalue
bounds their error, so they owe no trust to the solver that supplies the corrections."""
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
import shingle
from scipy.sparse.linalg import splu

from .systems import Array, System

WANTED_DOUBT, MOST_DOUBT = 1e-16, 1e-13
MOST_CORRECTIONS = 20


class Reference(NamedTuple):
    """The solution is x + tail, with a relative error of at most `doubt`."""
    x: Array
    tail: Array
    doubt: float

    def error(self, x: Array) -> float:
        """Relative, in the Euclidean norm."""
        return float(np.linalg.norm(x - self.x - self.tail) / np.linalg.norm(self.x))


def exact_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """a + b as rounded, and what the rounding lost (Knuth)."""
    total = a + b
    b_kept = total - a
    return total, (a - (total - b_kept)) + (b - b_kept)


def halves(a: Array) -> tuple[Array, Array]:
    spread = (2.0**27 + 1) * a
    high = spread - (spread - a)
    return high, a - high


def exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    """a b as rounded, and what the rounding lost (Dekker)."""
    product, (a_high, a_low), (b_high, b_low) = a * b, halves(a), halves(b)
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def residual(A: sp.csr_matrix, b: Array, x: Array, tail: Array) -> Array:
    """b - A (x + tail), to about 1e-32 |A| |x|. A has no empty row."""
    def row_sums(terms: Array) -> Array:
        return np.add.reduceat(terms, A.indptr[:-1])

    terms, lost = exact_product(A.data, x[A.indices])
    # Rounded to the last bit of a power of two above their sum, a row's terms add up exactly (Rump, Ogita and Oishi).
    power = np.repeat(np.ldexp(2.0, np.frexp(row_sums(np.abs(terms)))[1]), np.diff(A.indptr))
    leading = (power + terms) - power
    return (b - row_sums(leading)) - row_sums((terms - leading) + lost + A.data * tail[A.indices])


def correctors(A: sp.csr_matrix) -> Iterator[Callable[[Array], Array]]:
    """Rough solvers. SuperLU comes last, since it takes minutes on an expander."""
    solver = shingle.Solver(A, tol=1e-7, max_steps=5000)

    def iterate(r: Array) -> Array:
        try:
            return solver.solve(r)
        except shingle.ConvergenceError as failure:
            return failure.x

    yield iterate
    yield splu(A.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}).solve


def refine(system: System, correct: Callable[[Array], Array], wanted: float) -> Reference:
    """Until the doubt is small enough, or stops falling."""
    best, r = Reference(np.zeros_like(system.b), np.zeros_like(system.b), np.inf), system.b
    for _ in range(MOST_CORRECTIONS):
        x, lost = exact_sum(best.x, correct(r))
        x, tail = exact_sum(x, lost + best.tail)
        r = residual(system.A, system.b, x, tail)
        doubt = float(np.linalg.norm(r) / (system.floor * np.linalg.norm(x)))
        if not doubt < best.doubt / 2:
            break
        best = Reference(x, tail, doubt)
        if doubt <= wanted:
            break
    return best


def reference(system: System, wanted: float = WANTED_DOUBT) -> Reference:
    for correct in correctors(system.A):
        if (found := refine(system, correct, wanted)).doubt <= max(wanted, MOST_DOUBT):
            return found
    raise ArithmeticError(f"no solution of '{system.story}' could be proved good to {max(wanted, MOST_DOUBT):g}")
