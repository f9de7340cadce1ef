import errno
import json
import math
import os
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from publish.synthetic import HOSTILE, every_mark, minimal, named

from arena import InputError
from arena.results.file import load_results, results_json, write_results
from arena.results.records import Entrant, Leaderboard, Pairing, Results, Row

FORMAT_1 = Path(__file__).with_name("format-1.json")


def results_of(**fields):
    return Results(**{"name": "x", "seed": 1, "version": "1"} | fields)


def load_text(folder, text):
    (folder / "results.json").write_text(text, encoding="utf-8")
    return load_results(folder)


@pytest.mark.parametrize("results", [every_mark(), named(HOSTILE, "日本", "\x1b\x9b\n\udcff\u202e")])
def test_round_trip(results, tmp_path):
    path = write_results(results, tmp_path / "new" / "folder")
    assert load_results(path) == load_results(str(path.parent)) == results
    assert os.listdir(path.parent) == ["results.json"]


figure = st.none() | st.just(math.inf) | st.floats(min_value=0)
ratios = st.fixed_dictionaries(dict.fromkeys(["ratio", "ratio_low", "ratio_high"], figure))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.text(), ratios, ratios, figure, figure, st.sampled_from([None, "exact", "sampled"]))
def test_every_mix_of_unknown_and_infinite_comes_back(tmp_path_factory, name, a, b, c, d, method):
    row = Row(rank=None, player=name, worst_adversary=name, guarantee=c, over_floor=d, **a)
    results = results_of(
        seed=2**80,
        pairings=(Pairing(player=name, adversary=name, n=10**12, score=d, method=method, **b),),
        leaderboards=(Leaderboard(division=name, n=10**12, floor=c, rows=(row,)),),
    )
    assert load_results(write_results(results, tmp_path_factory.getbasetemp() / "mix")) == results


def test_the_file_is_strict_and_tells_infinity_from_unknown():
    text = results_json(every_mark())
    data = json.loads(text, parse_constant=pytest.fail)
    for records in (data["pairings"], data["leaderboards"][1]["rows"]):
        found = {r["player"]: (r["ratio"], r["ratio_low"], r["ratio_high"], r["unbounded"]) for r in records}
        assert found["hopeless"] == (None, None, None, True)
        assert found["blank"] == (None, 129.9, None, False)
        assert found["slow"] == (None, None, None, False)
    assert '"hidden": [0.0, 3.0, 1.0, 2.0]' in text


def test_equal_results_give_equal_bytes():
    def build(n, ratio, score, parameters):
        pairing = Pairing(player="p", adversary="a", n=n, ratio=ratio, score=score)
        return results_of(pairings=(pairing,), players=(Entrant(name="p", parameters=parameters),))

    plain = build(5, 2.0, 0.0, {"a": "1", "b": "2"})
    for ratio in (2, np.float32(2)):
        other = build(np.int64(5), ratio, -0.0, {"b": "2", "a": "1"})
        assert other == plain
        assert results_json(other) == results_json(plain)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_full_disk_keeps_the_old_file(step, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = write_results(every_mark(), tmp_path).read_bytes()
    monkeypatch.setattr(os, step, full)
    with pytest.raises(InputError, match="No space left"):
        write_results(results_of(), tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]


def test_a_format_1_file_still_opens():
    results = load_results(FORMAT_1)
    board = results.leaderboard("arbitrary-maximum", 85)
    assert (results.seed, board.floor, board.incomplete) == (4711, 6.0517, ("flaky",))
    assert [(row.rank, row.ratio, row.ratio_low, row.ratio_high) for row in board.rows] == [
        (1, 6.0517, 6.0517, 6.0517),
        (5, None, 129.9, math.inf),
        (7, math.inf, math.inf, math.inf),
        (None, None, None, None),
    ]
    assert results.instances[0].hidden == (0, 3, 1, 2)


def test_a_file_of_only_the_required_keys_recovers_its_infinities(tmp_path):
    loaded = load_text(tmp_path, minimal(every_mark()))

    def figures(results):
        records = [*results.pairings, *(row for board in results.leaderboards for row in board.rows)]
        return [(record.ratio, record.ratio_low, record.ratio_high) for record in records]

    assert figures(loaded) == figures(every_mark())
    assert loaded.version == "unknown"


def test_unknown_keys_are_ignored(tmp_path):
    data = json.loads(
        results_json(every_mark()), object_hook=lambda d: d if "a" in d or not d else d | {"new": [1]}
    )
    assert load_text(tmp_path, json.dumps(data)) == every_mark()


def test_whole_numbers_may_have_a_point(tmp_path):
    data = json.loads(results_json(every_mark()), parse_int=float)
    assert results_json(load_text(tmp_path, json.dumps(data))) == results_json(every_mark())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_a_windows_editor_opens(encoding, tmp_path):
    (tmp_path / "results.json").write_text(results_json(named("é")), encoding=encoding, newline="\r\n")
    assert load_results(tmp_path) == named("é")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format 2.*Upgrade"),
        ('"format": 1', '"format": true', "not a results file"),
        ('"seed": 4711,', "", "damaged.*seed"),
        ('"seed": 4711,', '"seed": 4711', "damaged.*line 5"),
        ('"leaderboards"', '"tables"', 'damaged.*no "leaderboards"'),
        ('"pairings": [', '"pairings": [3,', "damaged"),
        ('"rows": [', '"rows": null, "x": [', "damaged"),
        ('"n": 85', '"n": 85.5', r"damaged.*pairings\[2\].n"),
        ('"ratio": 7.5', '"ratio": NaN', "damaged.*NaN"),
        ('"ratio": 7.5', '"ratio": 1e999', "damaged.*1e999"),
        ('"ratio": 7.5', '"ratio": "7,5"', "damaged.*ratio"),
        ('"player": "bold"', '"player": null', "damaged.*player"),
        ('"capped": false', '"capped": "false"', "damaged.*capped"),
        ('"incomplete": []', '"incomplete": "abc"', "damaged.*incomplete"),
        ('"status": "ok"', '"status": "fine"', "damaged.*status"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_text(tmp_path, results_json(every_mark()).replace(old, new, 1))


@pytest.mark.parametrize(
    "content", [b"", b"[]", b'{"format": 1, "name": "\xe9"}', b"[" * 10**5], ids=range(4)
)
def test_other_files_are_refused(content, tmp_path):
    (tmp_path / "results.json").write_bytes(content)
    with pytest.raises(InputError, match=r"damaged|not a results file"):
        load_results(tmp_path)


def test_a_missing_file_says_what_to_give(tmp_path):
    for path in (tmp_path, tmp_path / "nowhere"):
        with pytest.raises(InputError, match=r"no results at .*arena run"):
            load_results(path)


def test_not_a_number_is_stored_as_unknown(tmp_path):
    pairing = Pairing(player="p", adversary="a", n=1, score=math.nan)
    path = write_results(results_of(pairings=(pairing,)), tmp_path)
    assert load_results(path).pairings == (attrs.evolve(pairing, score=None),)
