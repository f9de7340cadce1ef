"""When a record takes the place of a search, and when it is only the search's first hint."""

import shutil

import attrs
import pytest

import arena
from arena import Ordered, Shuffled, Tournament
from arena.archive import files
from arena.archive.files import Archive, ArchivedLaw
from arena.archive.packing import pack
from arena.config.settings import Variant
from arena.core.rules import Rules
from arena.execution.fingerprints import folder_fingerprint, source_files
from arena.players.first_pen import first_pen
from arena.plugins.sources import built_in_folder
from arena.tournament import pairing_tasks

RANDOM = "worst-instance/random"
MILD = Shuffled([1.0, 1.0, 4.0])  # `first-pen` has ratio 2 on it, and any search finds worse


@pytest.fixture
def keep(home, monkeypatch):
    """Puts a record in an archive that takes the place of the package's."""
    monkeypatch.setattr(files, "FOLDER", home.path / "laws")

    def put(law, adversary=RANDOM, player="first-pen", **fields):
        code = folder_fingerprint(built_in_folder("players") / f"{player.replace('-', '_')}.py")[:16]
        record = ArchivedLaw(code=code, found_by="spade", settled=True, packed=pack(law.entry()))
        Archive().put(player, (adversary, law.n, Rules()), attrs.evolve(record, **fields))

    return put


@pytest.fixture
def searches(monkeypatch):
    """The hints of each search that starts in this process. Each has few games, whatever it was given."""
    started, opponent_for = [], pairing_tasks.opponent_for

    def noting(player, n, streams, budget, hints):
        started.append([law.entry() for law in hints])
        return opponent_for(player, n, streams, 30, hints)

    monkeypatch.setattr(pairing_tasks, "opponent_for", noting)
    return started


def tournament(*players, adversary=RANDOM, **settings):
    return Tournament(sizes=[3], players=players or ["first-pen"], adversaries=[adversary], **settings)


@pytest.mark.parametrize("player", ["first-pen", first_pen], ids=["named", "passed in"])
def test_an_unchanged_built_in_replays_its_record(keep, searches, player):
    keep(MILD)
    pairing = arena.evaluate(player, RANDOM, n=3)
    assert (pairing.ratio, pairing.found_by, pairing.worst_case) == (pytest.approx(2), "spade", "found")
    assert searches == []


@pytest.mark.parametrize("settled", [True, False])
def test_a_tournament_its_reproduction_and_its_replay_file_agree(keep, home, settled):
    keep(MILD, settled=settled)
    results = arena.run(tournament(first_pen, Variant(name="renamed", use="first-pen")), out="out")
    assert [each.ratio for each in results.pairings] == pytest.approx([2, 2])
    assert {each["settled"] for each in results.records()} == {settled}
    assert arena.run("out/results.json").pairings == results.pairings
    [replayed] = arena.run(home.write("replay.toml", results.instances[0].entry)).pairings
    assert replayed.ratio == pytest.approx(2)


def test_an_exact_zero_is_still_proven(keep):
    keep(Ordered([0.0, 1.0, 1.0]), "worst-instance/arbitrary", settled=False)
    results = arena.run(tournament(adversary="worst-instance/arbitrary"))
    [pairing], row = results.pairings, results.leaderboard("arbitrary-nothing").rows[0]
    assert (pairing.unbounded, pairing.worst_case, pairing.found_by) == (True, "proven", "spade")
    assert (row.worst_case, row.settled) == ("proven", True)


def test_with_search_games_the_record_is_the_first_hint(keep, searches):
    keep(MILD)
    arena.worst_case("first-pen", "random-nothing", 3, search_games=30)
    [hints] = searches
    assert hints[0] == MILD.entry()
    assert len(hints) > 1


def test_the_record_of_an_edited_built_in_is_only_a_hint(keep, searches):
    keep(MILD, code="of earlier code")
    arena.evaluate("first-pen", RANDOM, n=3)
    assert searches == [[MILD.entry()]]


def namesake():
    @arena.player(name="first-pen")
    def mine(pens, coins):
        return next(pens)

    return mine


@pytest.mark.parametrize(
    ("player", "settings"),
    [
        pytest.param("random-pen", {}, id="another player"),
        pytest.param(namesake(), {}, id="a user's player of that name"),
        pytest.param("fixed-threshold(threshold=2)", {}, id="other parameters"),
        pytest.param("first-pen", {"n": 4}, id="another size"),
        pytest.param("first-pen", {"cost": 0}, id="other rules"),
    ],
)
def test_anything_else_is_searched_without_the_record(keep, searches, player, settings):
    keep(MILD)
    keep(MILD, player="fixed-threshold")
    arena.evaluate(player, RANDOM, **{"n": 3} | settings)
    assert searches == [[]]


def test_stored_work_goes_stale_when_a_record_changes(keep):
    ratios = []
    for law in (MILD, Shuffled([0.0, 1.0, 5.0])):
        keep(law)
        ratios += [each.ratio for each in arena.run(tournament(), out="out").pairings]
    assert ratios == pytest.approx([2, 2.5])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("]}", "", "Expecting"),
        ('"format": 1', '"format": 2', "it has format 2"),
        ('"settled": true, ', "", "the key 'settled' is missing"),
        ('"settled": true', '"settled": "yes"', "settled"),
        ('"n": 3', '"n": "3"', "`n`"),
        ('"packed": "eN', '"packed": "eNAAAA', "cannot be unpacked"),
    ],
)
def test_a_damaged_file_is_named_with_the_cause_and_the_mend(keep, home, old, new, cause):
    keep(MILD)
    file = home.path / "laws" / "first-pen.json"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(arena.InputError, match=rf"first-pen.json is damaged: .*{cause}.*restore the file"):
        arena.evaluate("first-pen", RANDOM, n=3)


def test_a_law_of_the_wrong_size_is_called_damaged(keep, home):
    keep(MILD)
    file = home.path / "laws" / "first-pen.json"
    file.write_text(file.read_text().replace('"n": 3', '"n": 4'))
    with pytest.raises(arena.InputError, match="record against 'first-pen' is damaged"):
        arena.evaluate("first-pen", RANDOM, n=4)


def test_the_hash_follows_a_players_own_code_and_helpers_and_nothing_else(tmp_path):
    original = built_in_folder("players") / "best_band.py"
    folder = shutil.copytree(original.parent, tmp_path / "players")

    def is_unchanged():
        source_files.cache_clear()
        return folder_fingerprint(folder / original.name) == folder_fingerprint(original)

    for file in folder.glob("*.py"):
        file.write_bytes(b"\r\n".join([*file.read_bytes().splitlines(), b""]))
    (folder / "dropped_in.py").write_text("x = 1")
    (folder / "_classical.py").write_text("x = 1")
    assert is_unchanged()
    for name in (original.name, "_bands.py"):
        before = (folder / name).read_bytes()
        (folder / name).write_bytes(before + b"x = 1")
        assert not is_unchanged()
        (folder / name).write_bytes(before)
