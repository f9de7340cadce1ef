"""The static site, as files in memory."""

import functools
from collections.abc import Mapping, Sequence

import attrs

from arena.publish import digits, marks, plots, selection, tables
from arena.publish.canvas import IMAGE_FORMATS
from arena.publish.plots.layout import PlotOptions
from arena.publish.plots.styles import Style
from arena.publish.scale import Scale
from arena.publish.templates import FOLDER, render
from arena.publish.text import slug
from arena.publish.unsettled import longer_search
from arena.publish.worst_cases import worst_cases
from arena.results.file import results_json
from arena.results.records import Entrant, Leaderboard, Pairing, Results, Row

# Table 1 of Qiao and Valiant.
_ORDERS = {"random": "Random order", "arbitrary": "Arbitrary order"}
_KNOWLEDGE = {"values": "Knows the values", "maximum": "Knows the maximum", "nothing": "Knows nothing"}
_SHADES = 8  # as in style.css
_DATA = "data.json"


def site(
    results: Results, previous: Results | None, styles: Mapping[str, Style], titles: bool
) -> dict[str, bytes]:
    """Every file of the site, by its path from the site's folder."""
    return _Site(results, previous, PlotOptions(image_format="svg", styles=styles, titles=titles)).build()


class _Site:
    def __init__(self, results: Results, previous: Results | None, options: PlotOptions) -> None:
        self.results, self.previous, self.options = results, previous, options
        self.largest = {board.division: board for board in tables.largest(results)}
        self.descriptions = {division.name: division.description for division in results.divisions}
        # A file without `divisions` is taken to be of the pen game.
        self.has_pens = not results.divisions or any(each.game == "pens" for each in results.divisions)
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
        self.files[_DATA] = results_json(results).encode()
        return self.files

    def _address(self, board: Leaderboard) -> str:
        size = "" if board.n == self.largest[board.division].n else f".{board.n}"
        return f"divisions/{slug(board.division)}{size}.html"

    def _page(self, path: str, template: str, **context: object) -> None:
        shared = {"results": self.results, "descriptions": self.descriptions, "address": self._address}
        shared["has_pens"] = self.has_pens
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
            notes=(
                *tables.incomplete_notes(self.largest.values()),
                *tables.floor_notes(self.largest.values()),
            ),
            advice=longer_search(self.results, self.largest.values(), [_DATA]),
            chosen=tables.of_chosen(self.largest.values()),
            legend=marks.legend(table.used),
        )

    def _division(self, board: Leaderboard) -> None:
        results, name = self.results, slug(board.division)
        siblings = tables.all_sizes(results, board.division)
        # Drawing is most of the site's cost, so only the largest size comes in every format.
        formats = IMAGE_FORMATS if board.n == siblings[-1].n else ("svg",)
        intervals, growth = f"plots/{name}.{board.n}.intervals", f"plots/{name}.growth"
        one_size = attrs.evolve(results, leaderboards=(board,))
        for suffix in formats:
            options = attrs.evolve(self.options, image_format=suffix)
            self.files[f"{intervals}.{suffix}"] = plots.draw(one_size, "intervals", options).image()
            if len(siblings) > 1 and board.n == siblings[-1].n:
                self.files[f"{growth}.{suffix}"] = plots.draw(
                    results, f"growth:{board.division}", options
                ).image()
        table = tables.moved_table(results, board, self.previous)
        adversaries, grid = selection.grid(results, board)
        pairings = [pairing for line in grid for pairing in line if pairing]
        scale = Scale.of(map(marks.magnitude, pairings))
        used = {mark for pairing in pairings for mark in marks.used_by_figure(pairing)} - {marks.OPEN_ENDED}
        page = functools.partial(
            self._page,
            template="division.html",
            board=board,
            siblings=siblings,
            table=table,
            advice=longer_search(results, [board], [_DATA]),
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
        worst = sorted(worst_cases(results, player.name), key=lambda case: -case.board.n)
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
            worst=worst,
            failures=sorted(failures)[:5],
            legend=marks.legend(mark for board, row in standings for mark in marks.used_by(row, board)),
        )


def _entrants(described: Sequence[Entrant], names: set[str]) -> list[Entrant]:
    known = {name: Entrant(name=name) for name in names} | {entrant.name: entrant for entrant in described}
    return [known[name] for name in sorted(known)]


def _shade(pairing: Row | Pairing | None, scale: Scale) -> int | None:
    value = marks.magnitude(pairing) if pairing else None
    return None if value is None else min(int(scale.share(value) * _SHADES), _SHADES - 1)
