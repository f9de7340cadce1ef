"""Whether another law hurts a player more than the law of a pairing does."""

from __future__ import annotations

import math
from typing import Any, Literal

import attrs

from arena.core.game import Table
from arena.evaluation.estimates import Estimate, Exact, Tally
from arena.evaluation.methods import routine_work, try_exact
from arena.evaluation.sampling import sample_more
from arena.evaluation.sampling_policy import RISK
from arena.evaluation.streams import Streams
from arena.execution.worker_state import WorkerState
from arena.results.ranking import TIE
from arena.tournament.pairing import PairingSpec
from arena.tournament.pairing_tasks import PairingTask, playing, table_of

_FIRST_GAMES = 512
_MOST_GAMES = 1 << 17  # for each law, which tells ratios apart that differ by 2% or so
_MOST_PENS = 50_000_000  # in those games together
_WORTH_AN_EXACT_FIGURE = 8_192  # games, which is about what a comparison would otherwise sample
_BENEFIT_OF_DOUBT = 1 / 3  # of the margin, which is about one standard error of the difference


@attrs.frozen
class Verdict:
    """How the challenger compares for the player, with the payoffs that were measured."""

    challenger_is: Literal["worse", "level", "milder"]
    holder: Estimate
    challenger: Estimate


@attrs.frozen
class Challenge(PairingTask):
    """Compare two laws exactly if that is cheap, and otherwise on games that no search has seen.

    The games double until the two intervals part, or until the challenger is too little ahead for the games
    that remain to show it. So two laws that are about equal cost few games.
    """

    challenger: PairingSpec

    def run(self, worker: WorkerState) -> Verdict:
        n, streams = self.spec.n, self.challenger.streams.branch("challenge")
        tables = [table_of(worker, spec) for spec in (self.spec, self.challenger)]
        most = max(_FIRST_GAMES, min(_MOST_GAMES, _MOST_PENS // n))
        with playing():
            holder, challenger = (_exact_or_nothing(table, n) for table in tables)
            games = _FIRST_GAMES
            while True:
                holder = _played_on(holder, tables[0], streams, games)
                challenger = _played_on(challenger, tables[1], streams, games)
                verdict = Verdict(_compared(holder, challenger), holder, challenger)
                if verdict.challenger_is != "level" or games == most or not _may_win(verdict, games / most):
                    return verdict
                games = min(most, 2 * games)


def _exact_or_nothing(table: Table[Any], n: int) -> Estimate:
    exact = try_exact(table, "auto", routine_work(n, _WORTH_AN_EXACT_FIGURE))
    return exact if isinstance(exact, Exact) else Tally()


def _played_on(estimate: Estimate, table: Table[Any], streams: Streams, games: int) -> Estimate:
    """The estimate once it has that many games in all."""
    if isinstance(estimate, Exact):
        return estimate
    return estimate + sample_more(table, streams, estimate.games, games - estimate.games)


def _is_clearly_lower(one: Estimate, other: Estimate) -> bool:
    if one.upper(RISK) == 0:  # an exact zero, which a sample that never scored cannot be told from
        return other.upper(RISK) > 0
    return one.upper(RISK) < other.lower(RISK) * (1 - TIE)


def _compared(holder: Estimate, challenger: Estimate) -> Literal["worse", "level", "milder"]:
    if _is_clearly_lower(challenger, holder):
        return "worse"
    return "milder" if _is_clearly_lower(holder, challenger) else "level"


def _may_win(verdict: Verdict, share_played: float) -> bool:
    """Whether the challenger's lead may come to exceed the margin, which shrinks as the root of the games."""
    holder, challenger = verdict.holder, verdict.challenger
    lead = holder.payoff - challenger.payoff
    margin = (challenger.upper(RISK) - challenger.payoff) + (holder.payoff - holder.lower(RISK))
    return margin > 0 and lead + _BENEFIT_OF_DOUBT * margin > margin * math.sqrt(share_played)
