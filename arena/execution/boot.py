"""The first code that a new worker runs. It imports next to nothing, so it can report a failed import."""

from typing import Any


def main(connection: Any, *arguments: Any) -> None:
    try:
        from arena.execution.worker import serve
    except BaseException as error:
        connection.send(f"{type(error).__name__}: {error}")
    else:
        serve(connection, *arguments)
