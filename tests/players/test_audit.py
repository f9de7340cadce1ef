import pytest
from built_ins import ADVERSARIES, PLAYERS

from arena.evaluation.building import build_law
from arena.evaluation.fairness import audit
from arena.evaluation.streams import Streams


@pytest.fixture(scope="module")
def laws():
    return [law for each in ADVERSARIES.values() if not each.searches and (law := build_law(each, 15))]


@pytest.mark.parametrize("name", PLAYERS)
@pytest.mark.slow
def test_the_audit_flags_no_built_in_over_100_seeds(name, laws):
    tables = [PLAYERS[name].seat(law) for law in laws if PLAYERS[name].plays(law)]
    signatures = set()
    for seed in range(100):
        with audit(tables[seed % len(tables)], Streams((seed,))) as signature:
            signatures.add(signature)
    assert len(signatures) > 1 or name in ("first-pen", "bits-first")  # the others' games must vary
