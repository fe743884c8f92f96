"""The tables and the plot."""
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from .runs import CONVERGED, Run, fastest


class Result(NamedTuple):
    shingle: Run
    peers: Sequence[Run]
    faulty: Run | None = None  # Shingle's run under faults
    renumbered: bool = False

    def lead(self, own: Run | None) -> float | None:
        """How many times faster a run is than the fastest peer, where both converged."""
        peer = fastest(self.peers)
        return peer.seconds / own.seconds if peer and own and own.status == CONVERGED else None

    @property
    def ratio(self) -> float | None:
        return self.lead(self.shingle)

    @property
    def own_runs(self) -> list[Run]:
        return [run for run in (self.shingle, self.faulty) if run]


HEADING = (f"{'system':<26}{'unknowns':>9}{'steps':>7}{'set-up s':>10}{'solve s':>9}{'total s':>9}{'memory':>8}  "
           f"{'fastest peer':<22}{'total s':>8}{'times faster':>14}{'with faults: steps':>20}{'total s':>9}"
           f"{'times faster':>14}")


def memory(own: Run) -> float:
    """The peak over the size of the matrix in compressed rows."""
    return 1e6 * own.megabytes / (12 * own.nonzeros + 4 * (own.unknowns + 1))


def verdict(result: Result, own: Run) -> str:
    lead = result.lead(own)
    return f"{lead:.2f}" if lead else "-" if own.status == CONVERGED else own.status


def row(result: Result) -> str:
    own, peer, faulty = result.shingle, fastest(result.peers), result.faulty
    rival = f"{peer.solver:<22}{peer.seconds:8.3f}" if peer else f"{'none converged' if result.peers else '-':<30}"
    return (f"{own.system:<26}{own.unknowns:9}{own.steps:7}{own.setup_seconds:10.3f}{own.solve_seconds:9.3f}"
            f"{own.seconds:9.3f}{memory(own):8.1f}  {rival}{verdict(result, own):>14}"
            + (f"{faulty.steps:20}{faulty.seconds:9.3f}{verdict(result, faulty):>14}" if faulty else ""))


def markdown(results: Sequence[Result], names: Sequence[str]) -> str:
    """The manual's table, with the greatest lead first."""
    table = [["System", "Unknowns", "Renumbered", "Steps", "Set-up, s", "Total, s", "Memory", "Fastest peer",
              "Its total, s", "Times faster", "With faults"]]
    for name, result in sorted(zip(names, results), key=lambda pair: -(pair[1].ratio or 0)):
        own, peer = result.shingle, fastest(result.peers)
        table.append([f"`{name}`", f"{own.unknowns:,}", "yes" if result.renumbered else "no",
                      "one factor" if own.strategy == "direct" else str(own.steps), f"{own.setup_seconds:.2f}",
                      f"{own.seconds:.2f}", f"{memory(own):.1f}", peer.solver if peer else "-",
                      f"{peer.seconds:.2f}" if peer else "-", verdict(result, own),
                      verdict(result, result.faulty) if result.faulty else "-"])
    heading, *rows = ("| " + " | ".join(cells) + " |\n" for cells in table)
    return "".join([heading, "|---" * len(table[0]) + "|\n", *rows])


def standing(label: str, leads: dict[str, float]) -> list[str]:
    if not leads:
        return []
    worst = min(leads, key=lambda system: leads[system])
    return [f"{label} of {len(leads)}: {statistics.geometric_mean(leads.values()):.2f} times faster. "
            f"Worst: {leads[worst]:.2f}, on {worst}. Slower on {sum(lead < 1 for lead in leads.values())}."]


def spread(values: Sequence[float]) -> str:
    return f"{statistics.geometric_mean(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def own_costs(results: Sequence[Result]) -> list[str]:
    """Geometric means and ranges, of the runs that converged."""
    solved = [result for result in results if result.shingle.status == CONVERGED]
    lines = [f"Shingle's seconds: {spread([result.shingle.seconds for result in solved])}."] if solved else []
    if iterated := [memory(result.shingle) for result in solved if result.shingle.strategy != "direct"]:
        lines.append(f"Memory on the {len(iterated)} that iterate: {spread(iterated)} times the matrix.")
    return lines + fault_costs([(r.shingle, r.faulty) for r in solved if r.faulty and r.faulty.status == CONVERGED])


def fault_costs(pairs: Sequence[tuple[Run, Run]]) -> list[str]:
    """Solves are compared only where faults have not changed the strategy."""
    if not pairs:
        return []
    lines = [f"With faults, set-up plus solve takes {spread([faulty.seconds / own.seconds for own, faulty in pairs])} "
             "times as long."]
    for label, strategies in ("all", ("multilevel", "direct")), ("iterating", ("multilevel",)), ("direct", ("direct",)):
        if alike := [(own, faulty) for own, faulty in pairs if own.strategy == faulty.strategy in strategies]:
            shares = [faulty.discarded for _, faulty in alike]
            lines.append(f"  The solve alone, {label} ({len(alike)}): "
                         f"{spread([faulty.solve_seconds / own.solve_seconds for own, faulty in alike])} times as "
                         f"long, with {min(shares):.0%} to {max(shares):.0%} of its time thrown away.")
    return lines


def summary(results: Sequence[Result]) -> str:
    lines = [*standing("Geometric mean", {r.shingle.system: r.ratio for r in results if r.ratio}),
             *standing("With faults, against peers without, geometric mean",
                       {r.shingle.system: lead for r in results if (lead := r.lead(r.faulty))}),
             *own_costs(results)]
    lines += [f"{run.solver} did not reach the tolerance on {run.system}; the means leave that out."
              for result in results for run in result.own_runs if run.status != CONVERGED]
    return "\n".join(lines)


def plot(results: Sequence[Result], title: str) -> str:
    """A script for gnuplot: a bar from 1 to each system's ratio, labelled with the peer."""
    bars = sorted((result.ratio, result.shingle.system, peer.solver) for result in results
                  if result.ratio and (peer := fastest(result.peers)))
    low, high = min(bars[0][0], 1.0), max(bars[-1][0], 1.0)
    data = "\n".join(f'{k} {ratio} "{system}" "{peer}"' for k, (ratio, system, peer) in enumerate(bars))
    return f"""set terminal svg size 860,{120 + 22 * len(bars)} font 'sans-serif,13' background 'white' noenhanced
$bars << END
{data}
END
set title "{title}"; unset key; set border 1; set grid xtics lt 1 lc '#e0e0e0'
set logscale x; set xrange [{low / 1.3}:{high * 1.3}]; set xtics nomirror (0.01, 0.03, 0.1, 0.3, 1, 2, 3, 5, 10, 30)
set xlabel 'set-up plus solve: times faster than the fastest peer, which is named on the right'
set yrange [-1:{len(bars)}]; set y2range [-1:{len(bars)}]; set ytics scale 0; set y2tics scale 0
set style fill solid noborder
plot $bars using 2:1:(1):2:($1 - 0.35):($1 + 0.35):($2 < 1 ? 0xd55e00 : 0x0072b2):ytic(3):y2tic(4) \\
    with boxxyerror lc rgb variable
"""
