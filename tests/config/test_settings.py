import math
import pickle
from pathlib import Path

import attrs
import numpy as np
import pytest
from declaring import declared

from arena import InputError
from arena.config.settings import Tournament, Variant
from arena.core.limits import MAX_GAMES, MAX_SIZE


def test_loose_forms_are_normalised():
    loose = Tournament(sizes=[1e12, np.int64(5), 5], players="gap", plugins="entries", seed=2**80, games=2e4)
    assert loose.sizes == (5, 10**12)
    assert [type(n) for n in (*loose.sizes, loose.games)] == [int] * 3
    assert (loose.players, loose.plugins, loose.seed) == (("gap",), (Path("entries"),), 2**80)
    assert Tournament(sizes=7).sizes == (7,)


def test_a_tournament_survives_copying():
    entries = [declared(values=np.arange(3)), declared(name="b", distribution={0: 0.5, 2: 0.5})]
    tournament = Tournament(adversaries=entries, players=[Variant(name="p", use="q")])
    assert attrs.evolve(tournament) == tournament == pickle.loads(pickle.dumps(tournament))


@pytest.mark.parametrize(
    ("key", "bad"),
    [
        (key, bad)
        for key, bads in {
            "name": ["", " ", "a\nb", "a\x1b[0m", "\ud800", 3, None],
            "seed": [-1, True, 1.5, "7", math.nan, math.inf, None],
            "sizes": [0, [], [True], [2.5], "85", MAX_SIZE + 1, [[1]], {"n": 1}, range(1, 10**30)],
            "divisions": [[], [1], [""]],
            "players": [[3], [None], [["gap"]], {"name": "x"}, [declared(bits="1")]],
            "adversaries": [[3], [None]],
            "plugins": [[3], "a\nb"],
            "precision": [0, 1, -0.1, math.nan, "2%", True],
            "games": [0, MAX_GAMES + 1, 2.5, True],
            "max_games": [0, None, MAX_GAMES + 1],
            "search_games": [0, MAX_GAMES + 1],
            "method": ["fast", 1],
            "time_limit": [0, math.inf, 10**400, "10"],
            "memory_limit": [0, 1.5],
        }.items()
        for bad in bads
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_bad_setting_is_refused_by_name(key, bad):
    with pytest.raises(InputError, match=f"`{key}`"):
        Tournament(**{key: bad})


def test_precision_and_games_exclude_each_other():
    with pytest.raises(InputError, match="Keep one"):
        Tournament(precision=0.1, games=10)


@pytest.mark.parametrize("name", ["<b>&", "a|b", "100%", "$x$", "../up", "=1+1", "Größe 👩‍🔬"])
def test_any_printable_name_is_kept(name):
    assert declared(name=name, bits="1").name == Tournament(name=name).name == name


def test_two_entries_cannot_share_a_name():
    with pytest.raises(InputError, match="named 'a'"):
        Tournament(adversaries=[declared(bits="1"), declared(values=1)])


def test_functions_pass_through():
    assert Tournament(players=print).players == (print,)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "has none"),
        ({"values": [1], "bits": "1"}, "`values` and `bits`"),
        ({"values": []}, "empty"),
        ({"values": [1, -1]}, "not -1"),
        ({"values": [math.nan]}, "not nan"),
        ({"values": [True]}, "not True"),
        ({"values": "1, 2"}, "without quotes"),
        ({"values": range(10**12)}, "limit"),
        ({"values": [1], "order": "wrost"}, "Did you mean 'worst'"),
        ({"bits": "1", "order": "given"}, "only with `values` or `file`"),
        ({"bits": "1", "parameters": {"a": 1}}, "Unknown key 'parameters'"),
        ({"bits": "0011"}, "2 of 4"),
        ({"bits": "1a1"}, "zeros and ones"),
        ({"bits": 111}, "in quotes"),
        ({"distribution": {"nme": "expon"}}, "Did you mean 'name'"),
        ({"distribution": {"0": {"5": 1}}}, "put quotes around"),
        ({"distribution": {"values": [1]}}, "chances"),
        ({"distributions": []}, "empty"),
        ({"distribution": {"name": "norm"}}, "'a'.*negative"),
    ],
)
def test_a_bad_adversary_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        declared(**keys)


def test_a_plain_table_becomes_values_and_chances():
    expected = {"values": [0, 2.5], "chances": [0.25, 0.75]}
    assert declared(distribution={"0": 0.25, "2.5": 0.75}).keys["distribution"] == expected
    assert declared(distributions=[expected, "expon"]).keys["distributions"] == (expected, {"name": "expon"})


@pytest.mark.parametrize(
    ("sizes", "entries", "expected"),
    [
        (None, [], (85,)),
        (None, [{"values": [1, 2, 3]}, {"distributions": ["expon"] * 2}], (2, 3)),
        (None, [{"values": [1, 2], "order": "iid"}, {"distribution": "expon"}], (85,)),
        ([10], [{"values": [1, 2, 3]}], (3, 10)),
        (None, [{"bits": "00111"}], (5,)),
        ([3, 5], [{"bits": "0111"}], (3, 5)),
        ([3], [{"bits": "00111"}], (3, 5)),
        (None, [{"bits": "011"}, {"values": [1] * 4}], (4,)),
    ],
)
def test_all_sizes(sizes, entries, expected):
    entries = [declared(name=str(at), **keys) for at, keys in enumerate(entries)]
    assert Tournament(sizes=sizes, adversaries=entries).all_sizes() == expected
