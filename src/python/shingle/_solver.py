"""The solver."""
from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._arrays import Reals, Rows, misshapen, square, vectors
from ._driver import Line
from ._errors import ConvergenceError, InputError, ShingleError
from ._handle import Handle
from ._hints import Arguments
from ._library import CONVERGED, TRIANGLE, lib, text
from ._monitor import Callback, Watch
from ._options import OPTIONS, Settings, as_value, settings_from
from ._report import Report, column_of, figure, report_of
from ._stored import contents_of, state_of

SAMPLED_VALUES = 4099


def sample_of(matrix: Rows) -> bytes:
    """Enough to notice that an array was reused for another matrix. Reading it all would slow every set-up."""
    size = matrix.values.size
    return matrix.values[np.linspace(0, size - 1, min(size, SAMPLED_VALUES), dtype=np.int64)].tobytes()


class Solver:
    """The set-up for one sparse symmetric definite matrix, which any number of solves can share.

    `A` is a matrix in any of SciPy's sparse formats, of any real type; with `triangle`, it holds only one triangle.
    The keywords are those of `set`. Bad input raises `InputError`.

    It solves with the values that `A` had at the set-up or the last `refresh`. After a change in place, such as
    `A.data *= 2`, it still solves the old matrix until you call `refresh`; with the option checks such a solve fails,
    and a pickle may be refused. Threads may share a solver, and take turns.
    """

    __module__ = "shingle"

    def __init__(self, A: Any, *, triangle: bool = False, **keywords: Any) -> None:
        self._open(square(A), bool(triangle), settings_from(keywords))

    def _open(self, matrix: Rows, triangle: bool, settings: Settings) -> None:
        self._handle = Handle()
        self._triangle = triangle
        self._hints: dict[str, Arguments] = {}

        def work(_: Line) -> None:
            self._apply(settings)
            self._handle.call("setup" + matrix.suffix, matrix.shape[0], *matrix[1:], TRIANGLE if triangle else 0)
            self._keep(matrix)

        self._handle.run(work)

    def _keep(self, matrix: Rows) -> None:
        """With checks, the library reads these arrays until the next refresh. A pickle needs them too."""
        self._matrix, self._sample = matrix, sample_of(matrix)
        self._refused: Rows | None = None
        self._solved = 0

    def _apply(self, settings: Settings) -> None:
        for name, value in settings.options.items():
            self._handle.set(name, value)
        for name, arguments in settings.hints.items():
            self._handle.call("set_" + name, *arguments)
            if arguments[-1] is None:
                self._hints.pop(name, None)
            else:
                self._hints[name] = copy.deepcopy(arguments)

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix."""
        return self._matrix.shape

    @property
    def options(self) -> dict[str, Any]:
        """The value of every option, as a number or a word that `set` takes."""
        handle = self._handle
        return handle.run(lambda _: {key: as_value(handle.get(option.name)) for key, option in OPTIONS.items()})

    @property
    def report(self) -> Report:
        """The figures of the last set-up, solve or analysis: those of `REPORT_KEYS` that apply."""
        return self._handle.run(lambda _: report_of(self._handle))

    @property
    def columns(self) -> list[Report]:
        """The status, steps, residual, backward_error and error_estimate for each right-hand side of the last solve."""
        return self._handle.run(lambda _: self._columns())

    def _columns(self) -> list[Report]:
        return [column_of(self._handle, column) for column in range(self._solved)]

    def set(self, **keywords: Any) -> None:
        """Changes options and hints. If they shape the set-up, the next solve sets up again.

        An option is one of `OPTIONS`, with a word, a number, a tuple (grid, weibull), True or False (on, off), or
        None for its default. A hint is one of these, or None to withdraw it:

        coordinates             nodes x dimension; the unknowns are numbered node by node
        gradient                sparse, edges x vertices, for edge elements; the coordinates are then the vertices'
        near_null, null_space   vectors of low or zero energy, as columns
        partition               the subdomain of each unknown
        splitting               a list with the indices of each subspace
        coarse_basis            sparse, with columns that span the coarse space
        weights, probabilities  a number for each subproblem, the coarse one last
        """
        settings = settings_from(keywords)
        self._handle.run(lambda _: self._apply(settings))

    def refresh(self, A: Any) -> None:
        """Takes a new matrix of the same size, and keeps the symbolic work if its pattern is the same.

        If the matrix is refused, the old one stays in force.
        """
        matrix = square(A)
        if matrix.shape != self.shape:
            raise misshapen(f"a refresh needs a matrix of the shape {self.shape}, not {matrix.shape}")

        def work(_: Line) -> None:
            try:
                self._handle.call("refresh" + matrix.suffix, *matrix[1:])
            except MemoryError:
                self._refused = matrix  # the library may have taken it before it ran out
                raise
            self._keep(matrix)

        self._handle.run(work)

    def solve(self, b: ArrayLike, x0: ArrayLike | None = None, *, callback: Callback | None = None,
              progress: bool = False) -> Reals:
        """Returns x with A x = b, in the shape of `b`, which is a vector or has right-hand sides as columns.

        `x0` is the start, in the same shape. `callback` gets a `Progress` before each step, and cancels the solve
        by returning True. `progress` shows a line on standard error. Unless every column converges, this raises
        `ConvergenceError`, which carries the best iterate and the report.
        """
        rhs = vectors("b", b, self.shape[0])
        start = None if x0 is None else vectors("x0", x0, self.shape[0])
        if start is not None and start.size != rhs.size:
            raise misshapen(f"x0 must have the shape of b, {rhs.shape}, not {start.shape}")
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be a function, not {type(callback).__name__}")
        x = np.empty(rhs.shape, order="F")
        count = rhs.size // len(rhs)
        watch = Watch(self._handle, len(rhs), callback, progress)

        def work(line: Line) -> None:
            self._solved = 0
            if count == 0:
                return
            with watch.installed(line):
                self._handle.call("solve_many", count, rhs, start, x)
            self._solved = count
            watch.last_message = text(lib.shingle_message(self._handle.pointer))
            if lib.shingle_last_outcome(self._handle.pointer) != CONVERGED:
                raise ConvergenceError(x, report_of(self._handle), self._columns())

        with contextlib.closing(watch):
            self._handle.run(work)
        return x

    def inverse(self) -> LinearOperator:
        """Returns A^-1 as an operator that really solves: the `OPinv` or `Minv` of SciPy's eigsh.

        Each product is a `solve` to the option tol, and raises `ConvergenceError` if that fails. It follows this
        solver through `refresh`. For a preconditioner, which need not be accurate, `aslinearoperator` is far cheaper.
        """
        return self._operator(self.solve)

    def aslinearoperator(self) -> LinearOperator:
        """Returns one cycle as a preconditioner: the `M` of SciPy's cg, minres and lobpcg.

        It does not solve. Where A^-1 itself is needed, as for the `OPinv` of eigsh, it gives wrong results without
        a warning: use `inverse` there.

        For a symmetric A it is a fixed symmetric positive definite operator as long as no faults are emulated, and it
        follows this solver through `refresh`. A cycle that is auto becomes symmetric, and a precision that is auto
        becomes double, since in single precision minres can stop far from the solution. The solver then sets up
        again, so give both options from the start if the operator is all that you need. For cg and lobpcg, single
        precision serves.
        """
        def work(_: Line) -> None:
            if self._handle.get("cycle") == "restricted":
                raise InputError("the restricted cycle is not symmetric; set cycle to symmetric or additive", "option")
            if self._handle.get("cycle") == "auto":
                self._handle.set("cycle", "symmetric")
            if self._handle.get("precision") == "auto":
                self._handle.set("precision", "double")

        self._handle.run(work)
        return self._operator(self._precondition)

    def _operator(self, apply: Callable[[ArrayLike], Reals]) -> LinearOperator:
        def transposed(given: ArrayLike) -> Reals:
            if self._handle.run(lambda _: figure(self._handle, "identity_rows")):
                raise InputError("the matrix has identity rows whose columns were kept, so it is not its own "
                                 "transpose; clear those columns too, or eliminate the unknowns", "not_symmetric")
            return apply(given)

        return LinearOperator(self.shape, matvec=apply, rmatvec=transposed, matmat=apply, rmatmat=transposed,
                              dtype=np.float64)

    def _precondition(self, residuals: ArrayLike) -> Reals:
        r = vectors("the operator's argument", residuals, self.shape[0])
        z = np.empty(r.shape, order="F")

        def work(_: Line) -> None:
            for pair in zip(np.atleast_2d(r.T), np.atleast_2d(z.T)):
                self._handle.call("precondition", *pair)

        self._handle.run(work)
        return z

    def analyze(self) -> Report:
        """Returns a report with the spectrum of the additive operator, and the rates that the theory predicts."""
        def work(_: Line) -> Report:
            self._handle.call("analyze")
            return report_of(self._handle)

        return self._handle.run(work)

    def __getstate__(self) -> dict[str, Any]:
        def work(_: Line) -> dict[str, Any]:
            if sample_of(self._matrix) != self._sample:
                raise ShingleError("the matrix was changed in place after the set-up; call refresh before pickling")
            unset = Handle()
            changed = {option.name: self._handle.get(option.name) for option in OPTIONS.values()
                       if self._handle.get(option.name) != unset.get(option.name)}
            return state_of(self._matrix, self._triangle, Settings(changed, self._hints))

        return self._handle.run(work)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._open(*contents_of(state))

    def __repr__(self) -> str:
        return f"<shingle.Solver for {self.shape[0]} unknowns>"


def solve(A: Any, b: ArrayLike, x0: ArrayLike | None = None, *, callback: Callback | None = None,
          progress: bool = False, **keywords: Any) -> Reals:
    """Returns x with A x = b, for a sparse symmetric definite matrix.

    This is `Solver(A, **keywords).solve(b, x0, callback=callback, progress=progress)`.
    """
    return Solver(A, **keywords).solve(b, x0, callback=callback, progress=progress)
