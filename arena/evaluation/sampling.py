"""Playing many games and keeping only their sums."""

from typing import Any

import attrs
import numpy as np

from arena.core.game import Table
from arena.core.watchdog import watchdog
from arena.evaluation.estimates import Tally
from arena.evaluation.streams import Streams

_BLOCK = 2048  # games summed at once: enough to hide numpy's overhead, in little memory


def sample(table: Table[Any], streams: Streams, games: int) -> Tally:
    """Play `games` games, with separate streams for the player and the law."""
    play = table._payoffs(streams.coins("player"), streams.coins("adversary"))
    tick, tally = watchdog.tick, Tally()
    for done in range(0, games, _BLOCK):
        listed, units = [], []
        for _ in range(min(_BLOCK, games - done)):
            tick()
            payoff, unit = play()
            listed.append(payoff)
            units.append(unit)
        payoffs = np.array(listed, dtype=float)
        squares = payoffs * payoffs
        tally += Tally(
            len(payoffs),
            float(payoffs.sum()),
            float(squares.sum()),
            float((squares * payoffs).sum()),
            float(payoffs.min()),
            float(payoffs.max()),
            float((payoffs * np.divide(units, len(payoffs))).sum()),
        )
    return tally


def sample_more(table: Table[Any], streams: Streams, played: int, games: int) -> Tally:
    """The batch that follows `played` games of a pairing, with the ceiling for all of them together."""
    tally = sample(table, streams.branch("games", played), games)
    return attrs.evolve(tally, ceiling=table.ceiling(played + games))
