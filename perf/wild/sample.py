"""The options by which a measurement picks its systems."""
import argparse
from collections.abc import Iterator

from .cache import load
from .reference import Reference
from .systems import System


def seeds(text: str) -> list[int]:
    """Numbers and ranges that include both ends, such as '0-149 13024'."""
    chosen: list[int] = []
    for word in text.split():
        first, dash, last = word.partition("-")
        if not (span := range(int(first), int(last if dash else first) + 1)):
            raise ValueError(word)
        chosen += span
    if not chosen:
        raise ValueError(text)
    return chosen


def sizes(text: str) -> tuple[int, int]:
    least, most = map(int, text.split("-"))
    if not 0 < least <= most:
        raise ValueError(text)
    return least, most


def add_options(parser: argparse.ArgumentParser, default_seeds: str, default_sizes: str) -> None:
    parser.add_argument("--seeds", type=seeds, default=default_seeds, help="numbers and ranges, such as '0-149 200'")
    parser.add_argument("--sizes", type=sizes, default=default_sizes, help="the range of the main part's unknowns")


def draw(given: argparse.Namespace) -> Iterator[tuple[int, System, Reference]]:
    for seed in given.seeds:
        yield seed, *load(given.cache, seed, *given.sizes)
