"""A player's row in one division, estimated from its pairings there, and which of them need more games."""

from __future__ import annotations

import math
from collections.abc import Sequence

from arena.core.division import Division
from arena.core.limits import hopeless_ratio
from arena.evaluation.estimates import Exact, ratio_of
from arena.evaluation.sampling_policy import LargestRatio, SamplingPolicy
from arena.results.ranking import TIE
from arena.results.records import Row
from arena.tournament.pairing import PairingState

_MATTERS = 0.9  # of a row's ratio; a search whose interval stays under this cannot leave the row unsettled


class RowEstimate:
    """A player's pairings in one division at one size, none of which has failed."""

    def __init__(self, pairings: Sequence[PairingState], policy: SamplingPolicy) -> None:
        self._policy = policy
        self.estimates = {each.adversary: each.estimate for each in pairings if each.estimate}
        self._proofs = {each.adversary: each.proof for each in pairings if each.estimate}
        self._searches = [each for each in pairings if each.estimate and each.proof]
        # Once a law is proven the worst of its whole game, a sampled one's doubt no longer widens the row.
        proven = [
            estimate.payoff
            for name, estimate in self.estimates.items()
            if self._proofs[name] == "proven for the game" and isinstance(estimate, Exact)
        ]
        self._game_solved = bool(proven) and all(
            e.payoff >= min(proven) * (1 - TIE) for e in self.estimates.values()
        )
        if self._game_solved:
            self.estimates = {name: each for name, each in self.estimates.items() if isinstance(each, Exact)}
        sampled = sum(1 for each in pairings if each.tally)
        self._hopeless_ratio = hopeless_ratio(pairings[0].spec.n)
        self._enough = self._hopeless_ratio if self._searches else math.inf
        self.worst: LargestRatio = policy.worst(self.estimates, sampled)

    @property
    def hopeless(self) -> bool:
        """Whether the row is shown to be past the ratio at which searches stop."""
        return self.worst.low >= self._hopeless_ratio

    def wanted(self, floor: float = 0.0, guarantee: float = math.inf) -> dict[str, int]:
        """The next total of games, for each pairing that needs more."""
        policy, worst = self._policy, self.worst
        return policy.wanted(worst, self.estimates, self._enough) or policy.doubted(
            worst, self.estimates, floor, guarantee
        )

    def row(self, player: str) -> Row:
        worst = self.worst
        exact = worst.low == worst.high and isinstance(self.estimates[worst.name], Exact)
        searches = [name for name, proof in self._proofs.items() if proof]
        exhaustive = all(self._proofs[name] != "found" for name in searches) and any(
            ratio_of(self.estimates[name].payoff) >= worst.high * (1 - TIE)
            for name in searches
            if name in self.estimates
        )
        proven = exact and (self._game_solved or exhaustive or worst.low == math.inf)
        over = self._enough if self._enough <= (worst.ratio or math.inf) and searches else None
        return Row(
            rank=None,
            player=player,
            ratio=worst.ratio,
            ratio_low=worst.low,
            ratio_high=worst.high,
            worst_adversary=worst.name,
            method="exact" if exact else "sampled",
            worst_case="proven" if proven else "found",
            capped=self._policy.short(worst, self._enough),
            over=over,
            settled=(proven or over is not None or self._searches_settled()) if searches else None,
        )

    def _searches_settled(self) -> bool:
        """Whether every search that comes near the row's ratio has settled. If none does, all count."""
        near = _MATTERS * (self.worst.ratio or math.inf)
        mattering = [each for each in self._searches if self._high(each) >= near]
        return all(each.settled for each in mattering or self._searches)

    def _high(self, pairing: PairingState) -> float:
        """The upper end of the pairing's own interval."""
        assert pairing.estimate is not None
        return self._policy.worst({pairing.adversary: pairing.estimate}).high


def row_estimates(
    pairings: Sequence[PairingState], divisions: Sequence[Division], policy: SamplingPolicy
) -> dict[RowEstimate, list[Division]]:
    """One player's rows at one size. Divisions in which the same pairings count share one."""
    shared: dict[tuple[PairingState, ...], list[Division]] = {}
    for division in divisions:
        counting = tuple(each for each in pairings if each.counts_in(division))
        shared.setdefault(counting, []).append(division)
    return {
        RowEstimate(row, policy): sharing
        for row, sharing in shared.items()
        if row and not any(pairing.failure for pairing in row)
    }
