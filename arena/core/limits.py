"""The stated limits. Each is far above real use, and past it the refusal is immediate."""

MAX_SIZE = 10**15
"""The largest n. Only an iid law, whose pens are dealt on demand, can go this far."""

MAX_LISTED = 10**7
"""The most pens that any list or array holds: a law's values, `pens.seen`, `pens.samples`."""

MAX_GAMES = 10**9
"""The most games for one pairing."""

MAX_FILE_BYTES = 200 * 10**6
"""The largest data or tournament file."""


def hopeless_ratio(n: int) -> float:
    """The ratio at which a search stops. Taking a pen at random has ratio n, and this is far worse."""
    return 1000.0 * n
