"""How a record shows itself in a notebook.

The records come before `publish` in the layers, so they cannot import it. `arena/__init__.py` hands them its
renderer here.
"""

from collections.abc import Callable

_render: Callable[[object], str] = repr


def set_html_renderer(render: Callable[[object], str]) -> None:
    global _render
    _render = render


def html(record: object) -> str:
    return _render(record)
