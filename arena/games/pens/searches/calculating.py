"""Payoffs that are calculated from watched games, and the checks that real games bear them out."""

from __future__ import annotations

import functools
from collections.abc import Callable

import attrs

from arena.core.game import Law
from arena.evaluation.estimates import ratio_of
from arena.evaluation.opponent import Opponent, Trial
from arena.games.pens.deck import Ink
from arena.games.pens.searches.habits import Deal
from arena.games.pens.searches.plans import Plans
from arena.games.pens.searches.shrinking import payoff_holds

_CELLS = 20_000_000  # games times pens that are watched for one trial
_LOOK_ROUND = 2_000  # games; enough to try every general shape and some hundreds of steps


@attrs.frozen(slots=False)
class Answer:
    """A row that was calculated to be the worst, and the payoff that the same calculation gives any row."""

    row: Ink
    payoff_of: Callable[[Ink], float]
    exact: bool = False

    @functools.cached_property
    def payoff(self) -> float:
        return self.payoff_of(self.row)

    def holds_for(self, row: Ink) -> bool:
        return payoff_holds(self.payoff, self.payoff_of(row), len(row), exact=self.exact)


def calculated_trials(
    opponent: Opponent, lowest: Callable[[Law], Deal], payoffs: Callable[[Plans, Law], Ink]
) -> Callable[..., Trial]:
    """A stand-in for `opponent.trial`. It takes the `payoffs` of the plans seen on a law's `lowest` ink."""

    def trial(law: Law, games: int, *, seed: int = 0, outcomes: int = 0) -> Trial:
        (shown, ink), before, most = lowest(law), opponent.budget, _CELLS // law.n
        plans = Plans.of(
            opponent.watch(shown, min(games, most), seed=seed, outcomes=min(outcomes, most), ink=ink)
        )
        each = payoffs(plans, law)
        mean = float(plans.chances @ each)
        error = 0.0 if plans.exact else float(each.std()) / len(each) ** 0.5
        return Trial(mean, ratio_of(mean), plans.exact, max(len(each), before - opponent.budget), error)

    return trial


def agrees(opponent: Opponent, law: Law, payoff: float, games: int) -> bool:
    """Whether real games bear out a calculated payoff, to within four standard errors and 5%."""
    if (games := min(games, opponent.budget // 2)) < 1:
        return True
    trial = opponent.trial(law, games, seed=1, outcomes=games // 4)
    doubt = 0.0 if trial.exact else 4 * max(trial.error, (payoff / games) ** 0.5 / 2)
    return abs(1 / trial.ratio - payoff) <= doubt + 0.05 * payoff + 1e-12


def prove_if_zero(opponent: Opponent, law: Law) -> None:
    """Declare the law proven if the player, really played, scores exactly nothing on it."""
    if opponent.budget > 2:
        trial = opponent.trial(law, 1, outcomes=opponent.budget - 1)
        if trial.exact and not 1 / trial.ratio:
            opponent.declare_proven()


def look_round(opponent: Opponent, budget: int) -> int:
    """The games that a search spends on weaknesses of other kinds, once it has calculated an answer."""
    return int(min(0.6 * opponent.budget, budget / 6, _LOOK_ROUND))
