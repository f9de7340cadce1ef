"""Builds the `arena` command with click, and turns errors into messages and exit codes.

Each command imports what it needs only when it runs, so that --help is quick.
"""

import io
import sys
from typing import Any

import click

from arena._version import __version__
from arena.cli import check, code_jam, compare, explain, listing, new, play, report, run, solve
from arena.core.errors import ArenaError, InputError

INTERRUPTED = 130  # the shell's exit code for Ctrl-C: 128 plus the number of SIGINT


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows click would replace a glob of divisions, even a quoted one, with the files that match it.
        return super().main(*arguments, **{"windows_expand_args": False, **options})

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # If the console cannot show a character, print an escape for it rather than fail.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            resume = " Finished work is kept: the same command resumes." * (ctx.invoked_subcommand == "run")
            click.echo(f"Interrupted.{resume}", err=True)
            ctx.exit(INTERRUPTED)
        except ArenaError as error:
            from arena.publish.text import safe_lines

            click.echo(f"Error: {safe_lines(str(error))}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(
    cls=_Commands,
    commands=[
        run.run,
        report.report,
        compare.compare,
        listing.listing,
        new.new,
        check.check,
        explain.explain,
        solve.solve,
        play.play,
        code_jam.code_jam,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="arena", message="%(prog)s %(version)s")
def main() -> None:
    """Tournaments for online pen testing.

    Start with `arena new player my-idea`, and then `arena run`.
    """
