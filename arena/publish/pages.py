"""The static site, as files in memory."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs

from arena.publish import digits, marks, plots, selection, tables
from arena.publish.canvas import IMAGE_FORMATS
from arena.publish.scale import Scale
from arena.publish.templates import FOLDER, render
from arena.publish.text import slug
from arena.results.file import results_json
from arena.results.records import Entrant, Leaderboard, Pairing, Results

# Table 1 of Qiao and Valiant.
_ORDERS = {"random": "Random order", "arbitrary": "Arbitrary order"}
_KNOWLEDGE = {"values": "Knows the values", "maximum": "Knows the maximum", "nothing": "Knows nothing"}
_SHADES = 8  # as in style.css


def site(results: Results, previous: Results | None = None) -> dict[str, bytes]:
    """Every file of the site, by its path from the site's folder."""
    return _Site(results, previous).build()


class _Site:
    def __init__(self, results: Results, previous: Results | None) -> None:
        self.results, self.previous = results, previous
        self.largest = {board.division: board for board in tables.largest(results)}
        self.descriptions = {division.name: division.description for division in results.divisions}
        self.files = {name: (FOLDER / name).read_bytes() for name in ("style.css", "sort.js")}

    def build(self) -> dict[str, bytes]:
        results, boards = self.results, self.results.leaderboards
        players = _entrants(results.players, {row.player for board in boards for row in board.rows})
        named = {row.worst_adversary for board in boards for row in board.rows if row.worst_adversary}
        adversaries = _entrants(results.adversaries, named.union(*(board.adversaries for board in boards)))
        if len(self.largest) != 1:  # a lone division's leaderboard is the front page
            self._front()
        self._page("players.html", "players.html", players=players)
        self._page("adversaries.html", "adversaries.html", adversaries=adversaries)
        for board in boards:
            self._division(board)
        for player in players:
            self._player(player)
        self.files["data.json"] = results_json(results).encode()
        return self.files

    def _address(self, board: Leaderboard) -> str:
        size = "" if board.n == self.largest[board.division].n else f".{board.n}"
        return f"divisions/{slug(board.division)}{size}.html"

    def _page(self, path: str, template: str, **context: object) -> None:
        shared = {"results": self.results, "descriptions": self.descriptions, "address": self._address}
        self.files[path] = render(template, root="../" * path.count("/"), **shared, **context).encode()

    def _front(self) -> None:
        cells = {f"{order}-{knows}" for order in _ORDERS for knows in _KNOWLEDGE}
        table = tables.summary_table(self.results)
        self._page(
            "index.html",
            "index.html",
            orders=_ORDERS if cells & self.largest.keys() else {},
            knowledge=_KNOWLEDGE,
            largest=self.largest,
            others=[board for name, board in self.largest.items() if name not in cells],
            notes=table.notes,
            legend=marks.legend(table.used),
        )

    def _division(self, board: Leaderboard) -> None:
        results, name = self.results, slug(board.division)
        siblings = sorted(
            (b for b in results.leaderboards if b.division == board.division), key=lambda b: b.n
        )
        # Drawing is most of the site's cost, so only the largest size comes in every format.
        formats = IMAGE_FORMATS if board.n == siblings[-1].n else ("svg",)
        intervals, growth = f"plots/{name}.{board.n}.intervals", f"plots/{name}.growth"
        for suffix in formats:
            self.files[f"{intervals}.{suffix}"] = plots.intervals(results, board, suffix)
            if len(siblings) > 1 and board.n == siblings[-1].n:
                self.files[f"{growth}.{suffix}"] = plots.growth(results, board, suffix)
        table = tables.moved_table(results, board, self.previous)
        adversaries, grid = selection.grid(results, board)
        pairings = [pairing for line in grid for pairing in line if pairing]
        scale = Scale.of(map(marks.magnitude, pairings))
        used = {marks.AT_LEAST for pairing in pairings if marks.only_bounded(pairing)}
        used |= {digits.INFINITY for pairing in pairings if pairing.unbounded}
        page = functools.partial(
            self._page,
            template="division.html",
            board=board,
            siblings=siblings,
            table=table,
            legend=marks.legend(table.used | used),
            intervals=(intervals, formats),
            growth=(growth, IMAGE_FORMATS),
            adversaries=adversaries,
            heat=[
                (row, [(p, _shade(p, scale)) for p in line])
                for row, line in zip(board.rows, grid, strict=True)
            ],
            shades=[digits.lower(scale.value(step / _SHADES)) for step in range(_SHADES)],
        )
        page(self._address(board), front=False)
        if list(self.largest.values()) == [board]:
            page("index.html", front=True)

    def _player(self, player: Entrant) -> None:
        results = self.results
        standings = [(b, row) for b in results.leaderboards for row in b.rows if row.player == player.name]
        worst: list[dict[str, Any]] = []
        for instance in results.instances:
            rows = [
                (board, row)
                for board, row in standings
                if (row.player, row.worst_adversary, board.n)
                == (instance.player, instance.adversary, instance.n)
            ]
            if rows:
                order = (instance.n, max(marks.magnitude(row) or 0 for _, row in rows))
                worst.append(
                    {"instance": instance, "rows": rows, "order": order, "picture": _picture(instance.hidden)}
                )
        failures = {
            p.message or p.status
            for p in results.pairings
            if p.player == player.name and p.status != "ok" and p.fault != "adversary"
        }
        self._page(
            f"players/{slug(player.name)}.html",
            "player.html",
            player=player,
            standings=standings,
            worst=sorted(worst, key=lambda case: case["order"], reverse=True),
            failures=sorted(failures)[:5],
            legend=marks.legend(mark for board, row in standings for mark in marks.used_by(row, board)),
        )


def _entrants(described: Sequence[Entrant], names: set[str]) -> list[Entrant]:
    known = {name: Entrant(name=name) for name in names} | {entrant.name: entrant for entrant in described}
    return [known[name] for name in sorted(known)]


def _shade(pairing: Pairing | None, scale: Scale) -> int | None:
    value = marks.magnitude(pairing) if pairing else None
    return None if value is None else min(int(scale.share(value) * _SHADES), _SHADES - 1)


@attrs.frozen
class _Picture:
    """An instance as bars: an SVG path in a box one unit wide for each pen and 100 high."""

    path: str
    smallest: str
    largest: str
    logarithmic: bool


def _picture(hidden: Sequence[float]) -> _Picture | None:
    if not hidden:
        return None
    positive = [ink for ink in hidden if 0 < ink < math.inf] or [1.0]
    least, most = min(positive), max(positive)
    logarithmic = most / 1000 > sorted(positive)[len(positive) // 2] or most / 1e6 > least
    scale = Scale.of(positive, decades=math.inf)
    gap = 0.1 if len(hidden) <= 120 else 0
    bars = []
    for at, ink in enumerate(hidden):
        if ink > 0:  # the least ink still shows, since it is not the same as none
            height = 4 + 96 * scale.share(ink) if logarithmic else max(100 * min(ink / most, 1), 1)
            bars.append(f"M{at + gap:g} 100v-{height:.3g}h{1 - 2 * gap:g}V100z")
    return _Picture("".join(bars), digits.exact(least), digits.exact(max(hidden)), logarithmic)
