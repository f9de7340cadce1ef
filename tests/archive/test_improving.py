"""`make records`: what it keeps, and that it never weakens a record."""

import shutil

import attrs
import pytest
import records
from click.testing import CliRunner

import arena
from arena import Ordered, Shuffled, Tournament
from arena.archive import files
from arena.archive.files import Archive, ArchivedLaw
from arena.archive.packing import pack
from arena.core.rules import Rules
from arena.execution.engine import Engine
from arena.execution.in_process import InProcessPool, attempt
from arena.execution.worker_state import WorkerState
from arena.results.records import Pairing
from arena.tournament import improving, pairing_tasks
from arena.tournament.candidates import Candidate, candidates_in
from arena.tournament.improving import Effort, improve

RANDOM = "worst-instance/random"
MILD, BAD, WORST = (Shuffled(values) for values in ([1.0, 1.0, 4.0], [0.0, 1.0, 5.0], [0.0, 0.0, 1.0]))


@pytest.fixture
def run(home, monkeypatch):
    """Improves the records of a temporary archive in this process, and returns what it said."""
    monkeypatch.setattr(files, "FOLDER", home.path / "laws")
    state = WorkerState(str(home.path), "")

    def in_process(pool, store):
        return Engine(InProcessPool(lambda task, _: attempt(task, state)[0], pool.limits), store)

    monkeypatch.setattr(improving, "Engine", in_process)

    def improved(player="first-pen", adversaries=(RANDOM,), n=3, **effort):
        changes, tournament = [], Tournament(sizes=[n], players=[player], adversaries=adversaries)
        improve(tournament, Archive(), Effort(seed=5, search_games=40, **effort), 1, changes.append)
        return "\n".join(map(str, changes))

    return improved


@pytest.fixture
def finding(monkeypatch):
    """Makes every search end on the given law, whatever its hints."""

    def find(law, settled=False, proven=False):
        def build(adversary, n, opponent):
            opponent._settled, opponent._found_by = settled, "spade"
            if proven:
                opponent.declare_proven()
            return law

        monkeypatch.setattr(pairing_tasks, "build_law", build)

    return find


def record(player="first-pen", adversary=RANDOM, n=3):
    return Archive().get(player, (adversary, n, Rules()))


def test_a_real_search_leaves_a_record_that_a_tournament_replays(run):
    assert "first-pen against worst-instance/random at n = 3: a new record" in run()
    [instance] = arena.run(Tournament(sizes=[3], players=["first-pen"], adversaries=[RANDOM])).instances
    assert sorted(instance.hidden) == record().entry()["values"]
    assert run(search="missing") == ""


def test_only_a_worse_law_replaces_a_record(run, finding):
    finding(BAD, settled=True)
    run()
    before = record()
    for law in (MILD, BAD, Shuffled([0.0, 2.0, 10.0])):
        finding(law)
        assert (run(), record()) == ("", before)
    finding(WORST)
    assert "the ratio rises from 2.5 to 3, found by spade, unsettled" in run()
    assert (record().entry(), record().settled) == (WORST.entry(), False)


@pytest.mark.parametrize(("power", "replaced"), [(1, True), (0.301, False), (0.1, False)])
def test_a_sampled_law_must_be_clearly_worse(run, finding, power, replaced):
    """The ratio of `observe-half` on these laws rises with the power: it is 4.4 at 0.3, and 5.7 at 1."""
    holder, challenger = (Shuffled([ink**each for ink in range(1, 41)]) for each in (0.3, power))
    for law in (holder, challenger):
        finding(law)
        run("observe-half", n=40)
    assert record("observe-half", n=40).entry() == (challenger if replaced else holder).entry()


def test_a_record_is_settled_by_a_search_that_converges_on_nothing_milder(run, finding):
    states = []
    for law, settled in ((BAD, False), (MILD, True), (BAD, True), (BAD, False)):
        finding(law, settled)
        run()
        states.append(record().settled)
    assert states == [False, False, True, True]


def test_the_record_of_an_edited_player_keeps_its_law_and_becomes_current(run, finding):
    stale = ArchivedLaw(code="of earlier code", found_by="rake", settled=True, packed=pack(WORST.entry()))
    Archive().put("first-pen", (RANDOM, 3, Rules()), stale)
    finding(MILD)
    assert "the record stands and is current" in run(search="missing")
    assert record() == attrs.evolve(stale, code=record().code, settled=False)
    assert arena.evaluate("first-pen", RANDOM, n=3).found_by == "rake"


def test_exhaustive_searches_leave_no_record(run, home):
    assert run("random-pen", ["worst-order/linear"]) == run("bits-minimax", ["bits/worst"]) == ""
    assert not (home.path / "laws").exists()


def test_a_zero_is_kept_and_the_searches_that_it_cuts_short_are_not(run, finding):
    finding(Ordered([0.0, 1.0, 1.0]), proven=True)
    run(adversaries=["worst-instance/arbitrary", "worst-order/linear"])
    assert record(adversary="worst-instance/arbitrary").settled
    assert record(adversary="worst-order/linear") is None


def candidate(entry, **fields):
    pairing = Pairing(player="first-pen", adversary="theirs", n=3, law="shuffled", found_by="rake")
    return Candidate(entry, attrs.evolve(pairing, **fields))


def test_stored_laws_challenge_a_record_under_the_same_rule(run, finding):
    finding(BAD)
    run()
    others = [candidate(WORST.entry(), **other) for other in ({"cost": 0}, {"n": 4}, {"law": "ordered"})]
    assert run(search="none", candidates=[candidate(MILD.entry()), *others]) == ""
    assert "rises from 2.5 to 3" in run(search="none", candidates=[candidate(WORST.entry())])
    assert (record().entry(), record().found_by) == (WORST.entry(), "rake")


def test_a_stored_law_is_only_a_hint_until_a_search_has_run(run, finding):
    run(search="none", candidates=[candidate(BAD.entry())])
    finding(WORST)
    assert arena.evaluate("first-pen", RANDOM, n=3).found_by == "spade"


def test_a_stored_law_that_cannot_be_played_is_not_kept(run):
    assert "failed" in run(search="none", candidates=[candidate({"values": [1, -2, 3], "order": "random"})])
    assert record() is None


def test_the_first_releases_results_give_candidates(run, request):
    stored = arena.load_results(request.config.rootpath / "tests" / "promises" / "release-1")
    run(n=4, search="none", candidates=list(candidates_in([stored])))
    assert record(n=4).entry() == {"values": [1, 1.5, 3, 4], "order": "random"}


@pytest.mark.slow
def test_the_command_saves_the_chosen_part_and_says_what_changed(home):
    options = "--player random-p* --size 10 --search-games 20 --seed 3 --folder laws"
    first = CliRunner().invoke(records.main, options)
    assert first.exit_code == 0, first.output
    assert "classic at n = 10, with seed 3:" in first.output
    assert "random-pen against worst-instance/iid at n = 10, cost = 0: a new record" in first.output
    assert [file.name for file in (home.path / "laws").iterdir()] == ["random-pen.json"]
    assert "Changes: 0." in CliRunner().invoke(records.main, f"{options} --search missing").output
    assert "No player is called 'nobody'" in CliRunner().invoke(records.main, "--player nobody").output


@pytest.mark.slow
def test_quick_is_left_out_when_paper_covers_it(home):
    parts = records.parts(records.TOURNAMENTS, ["random-pen"], [85, 100])
    assert [(part.name, part.sizes) for part in parts] == [("paper", (85,)), ("classic", (100,))]


@pytest.mark.slow
def test_every_built_in_search_has_a_current_record(home):
    shutil.copytree(files.FOLDER, home.path / "laws")
    done = CliRunner().invoke(records.main, "--folder laws --search missing --search-games 60 --seed 1")
    assert done.exit_code == 0, done.output
    assert "Changes: 0." in done.output, done.output
