"""`arena code-jam` connects a player to an outside judge through standard input and output."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import BinaryIO

import click


@contextmanager
def _private_streams() -> Iterator[tuple[BinaryIO, BinaryIO]]:
    """Reserve standard input and output for the judge's protocol, by duplicating their descriptors.

    All other code then reads nothing and prints to standard error. The descriptors are not restored, since
    compiled code and exit handlers may still print when the process ends.
    """
    try:
        reading, writing = sys.stdin.fileno(), sys.stdout.fileno()
    except io.UnsupportedOperation:  # called from Python, with streams in memory
        streams = sys.stdin.buffer, sys.stdout.buffer
        with redirect_stdout(sys.stderr):
            yield streams
        return
    source, sink = os.fdopen(os.dup(reading), "rb"), os.fdopen(os.dup(writing), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), reading)
    os.dup2(sys.stderr.fileno(), writing)
    try:
        yield source, sink
    finally:
        source.close()
        with suppress(OSError):  # the judge has gone, which is reported already
            sink.close()


@click.command("code-jam")
@click.option(
    "--player", metavar="NAME", default="code-jam-planner", help="Who plays. Default: code-jam-planner."
)
def code_jam(player: str) -> None:
    """Play the Code Jam game against an outside judge.

    It speaks the contest's protocol on standard input and output, starting with the line `T N C`. Whatever
    the player prints goes to standard error.
    """
    from arena.games.code_jam.contest import play_contest
    from arena.plugins.lookup import loaded_plugins

    with _private_streams() as (source, sink), loaded_plugins() as plugins:
        play_contest(plugins.player(player), source, sink)
