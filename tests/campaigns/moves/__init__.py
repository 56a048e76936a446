"""What can be done in a campaign. A move tells the model of each step that the product accepts."""

from collections.abc import Callable
from typing import NamedTuple


class Move(NamedTuple):
    """`candidates(campaign)` lists what `make(campaign, candidate)` can be done to."""

    candidates: Callable
    make: Callable
    weight: float


MOVES = {}


def move(candidates, weight=1):
    def register(make):
        MOVES[make.__name__] = Move(candidates, make, weight)
        return make

    return register
