"""Life tests as people keep them: counts, filters, pools, censored parts and units. All data is synthetic."""

import gc
import random
import re

import pytest

from arena import InputError

RIG = "volts,hours,units,status\n5,12.5,3,failed\n5,40,2,running\n7,8,1,failed\n7,9,0,failed\n9,2,4,Failed\n"
KEYS = {"column": "hours", "count": "units", "censored": {"status": "running"}}


def rows(reading):
    return list(zip(reading.values, reading.counts, reading.censored, strict=True))


def test_counts_filters_and_censoring_together(read):
    reading = read(RIG, **KEYS, where={"volts": [5, 7.0]})
    assert (rows(reading), reading.warnings) == ([(12.5, 3, False), (40, 2, True), (8, 1, False)], ())
    assert reading.summary == (
        "Read ink.csv, column hours, counts in column units, where column volts is 5 or 7: "
        "6 values from 8 to 40, 2 of them censored."
    )
    assert read(RIG, count=3, where={"1": ["5", "7"]}, censored={4: "RUNNING"}) == reading
    assert gc.isenabled()


@pytest.mark.parametrize("wanted", [2.5, "2.5", "2,5", "2,50"])
def test_a_filter_compares_numbers_as_numbers(read, wanted):
    assert read("volts;hours\n2,50;7\n25;8\n2,5;9\n", where={"volts": wanted}).values == (7, 9)


def test_a_filter_tells_one_from_a_thousand(read):
    text = "volts;hours\n1;7\n1.000;8\n2,5;9\n"
    assert [read(text, where={"volts": volts}, decimal=",").values for volts in (1, 1000)] == [(7,), (8,)]


@pytest.mark.parametrize(
    "text", ["13\n78+\n45.5", "life\n13\n78 +\n45.5", "id life\n1 13\n2 78 +\n3 45.5", "life\n13\n>78\n45.5"]
)
def test_a_plus_means_censored(read, text):
    assert rows(read(text)) == [(13, 1, False), (78, 1, True), (45.5, 1, False)]


def test_censored_may_name_the_end_of_the_test(read):
    assert read("hours\n5\n500\n9\n500\n", censored={"hours": 500}).censored == (False, True, False, True)


def test_pooled_columns_are_read_row_by_row(read):
    reading = read("a,b,n\n10,21+,2\n32,,1\n", column=["a", 2], count="n")
    assert rows(reading) == [(10, 2, False), (21, 2, True), (32, 1, False)]


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        (["1:30:00", "26:00:36"], (1.5, 26.01), "hours"),
        (["1h 30m", "45 min", "2 d 3 h", "1h30m36s"], (1.5, 0.75, 51, 1.51), "hours"),
        (["1 day, 2:30:00", "0 days 00:45:00", "PT1H30M"], (26.5, 0.75, 1.5), "hours"),
        (["90 min", "12.5 minutes"], (90, 12.5), "min"),
        (["1 h 30 min", "2 h 15 min"], (1.5, 2.25), "hours"),
        (["1h30", "2 hours and 15 minutes"], (1.5, 2.25), "hours"),
        (["1:30", "2:15+"], (1.5, 2.25), "hours (or minutes, if 1:30 is 90 seconds)"),
    ],
)
@pytest.mark.parametrize("form", ["{}", "x;{}"])
def test_durations_state_their_unit(read, cells, values, unit, form):
    reading = read("\n".join(form.format(cell) for cell in ["run time", *cells]))
    assert (reading.values, reading.unit) == (pytest.approx(values), unit)


@pytest.mark.parametrize("keys", [{}, {"column": "life"}, {"header": True}, {"column": 2}])
@pytest.mark.parametrize(
    "text", ["rig,life\n,h\na,3\nb,5", "rig;life\n-;(h)\na;3\nb;5", "rig life\n[-] [h]\n--- ---\na 3\nb 5"]
)
def test_a_row_of_units_under_the_header(read, text, keys):
    reading = read(text, **keys)
    assert (reading.summary, reading.warnings) == (
        "Read ink.csv, column life: 2 values from 3 to 5, in h.",
        (),
    )


@pytest.mark.parametrize(
    ("name", "cells", "key"),
    [
        *[(name, "9 1 4", "`count`") for name in ("count", "n", "Qty", "No. of units", "frequency")],
        *[("status", "failed running failed", "`censored`"), ("note", "x censored x", "`censored`")],
        *[("cens", "1 1 0", "`censored`"), ("x", "0 1 1", "`censored`"), ("code", "F S F", "`censored`")],
        *[("status", "running running running", "`censored`"), ("unit", "h min h", "several units")],
        *[("n", "1 2 3", None), ("count", "1 1 1", None), ("status", "failed failed failed", None)],
        *[("volts", "5 7 7", None), ("rig", "1 2 1", None)],
    ],
)
def test_an_unused_count_or_status_gets_a_warning(read, name, cells, key):
    lines = (
        f"{life},{cell}" for life, cell in zip(["hours", 13, 45, 78], [name, *cells.split()], strict=True)
    )
    assert [key in said for said in read("\n".join(lines), column="hours").warnings] == [True] * bool(key)


@pytest.mark.parametrize(
    ("text", "keys", "warning"),
    [
        (
            "hours,s\n1,dead\n5,lost\n9,alive\n",
            {"censored": {"s": "alive"}},
            "'dead', 'lost' in column 's' were",
        ),
        ("hours,s\n1,dead\n5,dead\n", {"censored": {"s": "alive"}}, "holds only 'dead'"),
        ("volts,life\n5,1200 hours of operation\n7,90 hours of operation\n", {}, "'life' has numbers among"),
    ],
)
def test_a_doubt_is_said(read, text, keys, warning):
    assert [warning in said for said in read(text, **keys).warnings] == [True]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            RIG,
            {**KEYS, "where": {"volts": [5, 6]}},
            "`where` asks for '6', but column 'volts' holds only '5', '7'",
        ),
        (RIG, {**KEYS, "where": {"volts": 9, "units": 3}}, "No row has all"),
        (RIG, {**KEYS, "censored": {"status": "runing"}}, "`censored` asks for 'runing'"),
        (RIG, {**KEYS, "where": {"volt": 5}}, "for `where`. Did you mean 'volts'"),
        (RIG, {"column": "volts", "count": "hours"}, "line 2, '12.5' is not a count"),
        (RIG, {"column": "units", "count": 3}, "used twice"),
        (RIG, {"column": ["hours", 2]}, "used twice"),
        (RIG, {"column": []}, "`column` must be"),
        (RIG, {"where": "volts = 5"}, "`where` must be a table"),
        (RIG, {"censored": {"status": []}}, "`censored` must be a table"),
        ("hours,n\n5,\n7,1\n", {"count": "n"}, "line 2, '' is not a count"),
        ("hours,n\n5,2\n9,1\nTotal,3\n", {"count": "n"}, "set skip_footer = 1"),
        ("hours,n\n5,0\n", {"count": "n"}, "no values"),
        ("hours,n\n5,1e12\n", {"count": "n"}, "more parts than the limit"),
        ("a,b\nh,min\n1,2\n", {"column": ["a", "b"]}, "one unit"),
    ],
)
def test_a_refusal_names_its_cause(read, text, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **keys)


def written(rng, parts):
    """The parts as one of many programs and locales would save them, and the keys that read them."""
    delimiter, decimal = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|.", " .", " ,"])
    words = rng.choice([("failed", "running"), ("1", "0"), ("FALSE", "TRUE"), None])
    table = [["Life", "Units", "Status"], *[["(h)", "(pcs)", "(-)"]] * rng.randint(0, 1)]
    for life, count, running in parts:
        cell = f"{life:g}".replace(".", decimal) + "+" * (running and not words)
        table.append([cell, str(count), words[running] if words else "x"])
    order, quoted = rng.sample(range(3), 3), delimiter in ",;" and rng.random() < 0.3
    form = '"{}"' if quoted else rng.choice(["{}", "{:>9}"])
    lines = [delimiter.join(form.format(row[at]) for at in order) for row in table]
    lines = [*rng.choice([[], ["Bench test"], ["Rig 4, May 2024", ""], ["# saved by a script"]]), *lines, ""]
    content = (
        rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    )
    return content, {"column": "life", "count": "units", "censored": words and {"status": words[1]}}


def test_any_ordinary_form_of_a_life_test_reads_back(read):
    for seed in range(300):
        rng = random.Random(seed)
        lives = [rng.randint(1, 99_999) / rng.choice([1, 10, 100]) for _ in range(rng.randint(2, 8))]
        parts = [(life, rng.randint(1, 30), at == 0 or rng.random() < 0.3) for at, life in enumerate(lives)]
        content, keys = written(rng, parts)
        # A last life that happens to be the sum of the others would rightly get a question.
        assert rows(read(content, **keys, skip_footer=0)) == parts, content
