"""Finds a system's fastest peer without waiting for the slow ones."""
from collections.abc import Callable, Sequence

from .peers import Peer
from .runs import CONVERGED, CUT_SHORT, Run, fastest

# Single times vary by about a fifth, and long ones by less.
MARGIN, MOST_MARGIN_SECONDS = 1.2, 0.5
# Until some peer has converged, all get a limit, which grows from round to round.
ROUNDS, GROWTH = 3, 4.0


def first_limit(nonzeros: int) -> float:
    """In seconds; enough for the winner on nearly all the systems."""
    return max(2.0, 1.5e-6 * nonzeros)


def losing_time(best: Run) -> float:
    """A peer that takes longer has lost to the best so far."""
    return min(MARGIN * best.seconds, best.seconds + MOST_MARGIN_SECONDS)


def race(peers: Sequence[Peer], time: Callable[[Peer, float], Run], limit: float, repeats: int) -> list[Run]:
    """Returns each peer's best run. Those that converged within the margin are timed `repeats` times in all."""
    runs: dict[Peer, Run] = {}
    for _ in range(ROUNDS):
        for peer in peers:
            if peer not in runs or runs[peer].status == CUT_SHORT:
                best = fastest(runs.values())
                runs[peer] = time(peer, losing_time(best) if best else limit)
        if fastest(runs.values()):
            break
        limit *= GROWTH
    best = fastest(runs.values())
    for _ in range(repeats - 1):
        for peer, run in runs.items():
            if best and run.status == CONVERGED and run.seconds <= losing_time(best):
                runs[peer] = fastest([run, time(peer, losing_time(best))]) or run
    return list(runs.values())
