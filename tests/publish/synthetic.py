"""Synthetic results. No game was played for any figure here."""

import json
import math
import random

from arena import Division
from arena.results.file import results_json
from arena.results.records import Entrant, Instance, Leaderboard, Pairing, Problem, Results, Row

INF = math.inf
TEN = [f"{order}-{knows}" for order in ("random", "arbitrary") for knows in ("values", "maximum", "nothing")]
TEN += ["prophet-iid", "prophet-distributions", "prophet-samples", "bit-sampling"]
HOSTILE = '=1+1 <script>alert(1)</script> **b** `c` [d](e) a|b 100% $x_1$ ../up \\input{f} &amp; #~^ "q"'


def figures(ratio, low=None, high=None):
    if low is None:
        return {"ratio": ratio, "ratio_low": ratio, "ratio_high": ratio, "method": "exact"}
    return {"ratio": ratio, "ratio_low": low, "ratio_high": high, "method": "sampled"}


def assemble(boards, **fields):
    """Results with a pairing, an instance and a description behind every row."""
    rows = [(board, row) for board in boards for row in board.rows]
    pairings = {
        (row.player, row.worst_adversary, board.n): Pairing(
            player=row.player,
            adversary=row.worst_adversary,
            n=board.n,
            status=row.status,
            message=None if row.status == "ok" else f"{row.player} failed",
            method=row.method,
            games=100,
            score=1 / row.ratio if row.ratio else 0.0,
            ratio=row.ratio,
            ratio_low=row.ratio_low,
            ratio_high=row.ratio_high,
        )
        for board, row in rows
        if row.worst_adversary
    }
    instances = [
        Instance(
            player=player,
            adversary=adversary,
            n=n,
            summary=f"What {adversary} deals.",
            fixed=True,
            hidden=(0.0, 3.0, 1.0, 2.0),
            moves=("pen 0: test 1, ran dry", "pen 1: test 1, passed"),
            score=2.0,
            entry=f"players = [{player!r}]\n",
        )
        for (player, adversary, n), pairing in pairings.items()
        if pairing.status == "ok"
    ]
    defaults = {
        "name": "Synthetic",
        "seed": 4711,
        "version": "9.8.7",
        "precision": 0.02,
        "pairings": tuple(pairings.values()),
        "instances": tuple(instances),
        "divisions": tuple(
            Division(name=name, game="pens", laws="shuffled", description=f"About {name}.")
            for name in dict.fromkeys(board.division for board in boards)
        ),
        "players": tuple(
            Entrant(name=name, description=f"About {name}.", source=name, code=f"def f():\n    {name!r}\n")
            for name in dict.fromkeys(row.player for _, row in rows)
        ),
        "adversaries": tuple(
            Entrant(name=name, description=f"About {name}.", parameters={"b": "1", "a": repr(name)})
            for name in dict.fromkeys(name for board in boards for name in board.adversaries)
        ),
    }
    return Results(leaderboards=tuple(boards), **defaults | fields)


def every_mark():
    """Two divisions, one of them a plugin's, which between them use every mark."""

    def row(rank, player, adversary="stairs", **fields):
        return Row(rank=rank, player=player, worst_adversary=adversary, **fields)

    rows = (
        row(1, "steady", "equalizer", worst_case="proven", guarantee=6.0517, **figures(6.0517)),
        row(2, "bold", **figures(7.5, 7.351, 7.649), guarantee=168.0, over_floor=7.5 / 6.0517),
        row(2, "able", **figures(7.6, 7.1, 8.4), capped=True),
        row(4, "lucky", **figures(100.0, 31.9, INF)),
        row(5, "blank", **figures(None, 129.9, INF), capped=True),
        row(6, "vast", **figures(1.23456e300)),
        row(7, "beaten", **figures(3e9), over=85_000.0, guarantee=3.0, refuted=True),
        row(7, "hopeless", **figures(INF), over_floor=INF, worst_case="proven"),
        row(None, "slow", status="timeout"),
    )
    pens = {"division": "arbitrary-maximum", "adversaries": ("equalizer", "stairs")}
    jam = (
        row(1, "planner", "deck", chance=0.644007, guarantee=1 / 0.644007, **figures(1 / 0.644007)),
        row(2, "guesser", "deck", chance=0.4667, **figures(1 / 0.4667, 2.1, 2.2), settled=False),
    )
    boards = [
        Leaderboard(n=5, rows=(row(1, "steady", **figures(2.9)), row(2, "bold", **figures(3.5))), **pens),
        Leaderboard(
            n=85, floor=6.0517, floor_adversary="equalizer", incomplete=("flaky",), rows=rows, **pens
        ),
        Leaderboard(division="code-jam", n=15, floor=1.55, adversaries=("deck",), rows=jam),
    ]
    return assemble(boards, problems=(Problem(plugin="flaky", status="error", message="flaky.py:3: oops"),))


def named(name, *others):
    """Results in which the tournament, a division, an adversary and a player all bear this name."""
    rows = tuple(
        Row(rank=rank, player=player, worst_adversary=name, **figures(2.0 + rank))
        for rank, player in enumerate((name, *others), 1)
    )
    board = Leaderboard(
        division=name,
        n=5,
        floor=2.0,
        floor_adversary=name,
        adversaries=(name,),
        incomplete=(name,),
        rows=rows,
    )
    problems = (Problem(plugin=name, status="error", message=name),)
    return assemble([board], name=name, problems=problems)


def field(divisions=TEN, sizes=(85,), players=3, adversaries=3):
    """A full round robin."""
    draw = random.Random(1)
    foes = tuple(f"random-order/family-{index}" for index in range(adversaries))
    names = [f"backward-induction-{index}" for index in range(players)]
    pairings = {}
    for n in sizes:
        for index, player in enumerate(names):
            for foe in foes:
                ratio = 1 + math.log(n + 1) * draw.random() * (1 + index) ** 1.5
                spread = figures(ratio, ratio * 0.98, ratio * 1.02) if index % 3 else figures(ratio)
                pairings[player, foe, n] = Pairing(player=player, adversary=foe, n=n, **spread)
    boards = []
    for division in divisions:
        for n in sizes:
            worst = [max((pairings[p, foe, n] for foe in foes), key=lambda x: x.ratio) for p in names]
            worst.sort(key=lambda pairing: pairing.ratio)
            rows = tuple(
                Row(
                    rank=rank,
                    player=p.player,
                    worst_adversary=p.adversary,
                    guarantee=p.ratio * 9,
                    **{key: getattr(p, key) for key in figures(1)},
                )
                for rank, p in enumerate(worst, 1)
            )
            floor = {"floor": rows[0].ratio * 0.9, "floor_adversary": foes[0]}
            boards.append(Leaderboard(division=division, n=n, adversaries=foes, rows=rows, **floor))
    return assemble(boards, pairings=tuple(pairings.values()))


def minimal(results):
    """The text of a results file that holds only the keys that every such file must."""
    keys = (
        "format name seed pairings leaderboards player adversary n status message method games score "
        "ratio ratio_low ratio_high division floor rows rank worst_adversary guarantee"
    )

    def strip(record):
        extra = {"status", "method"} if "rank" in record else set()
        return {key: value for key, value in record.items() if key in set(keys.split()) - extra}

    return json.dumps(json.loads(results_json(results), object_hook=strip))
