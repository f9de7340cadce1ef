"""Writes tables in LaTeX. It spells all text in ASCII, so that any engine and font encoding compiles it."""

import re
import unicodedata

from arena.core.errors import InputError
from arena.publish import marks
from arena.publish.tables import Cell, Column, ColumnKind, Document, ReportTable
from arena.publish.text import safe, slug

_ROWS_A_PAGE = 45  # a tabular cannot break across pages, so it must fit on one with its title and notes

_OPENING = r"""% Compile this file alone, or \input it into a document that loads booktabs and graphicx.
\ifdefined\section
  \def\arenabegin{}\def\arenaend{}
\else
  \def\arenabegin{\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs,graphicx}%
    \begin{document}}
  \def\arenaend{\end{document}}
\fi
\arenabegin
% Shrinks a table that is wider than the text.
\providecommand\arenafit[1]{\sbox0{#1}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\else\usebox0\fi}
% Gives a table a numbered caption although it is not a float.
\providecommand\arenatable{\ifdefined\captionsetup\captionsetup{type=table}%
  \else\expandafter\def\csname @captype\endcsname{table}\fi}"""

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_LETTERS = "ss ae AE oe OE o O l L i"
_SYMBOLS = "le ge times infty pm approx"
_SPELLINGS = {
    **{char: "\\" + char for char in "%&#"},
    **{char: rf"\texttt{{\char{ord(char)}}}" for char in '\\{}_^~$<>|"'},  # only this font has all of ASCII
    **{char: f"{{{char}}}" for char in "[]*'"},  # or they would join a line break or a ligature
    **{char: rf"\{name}{{}}" for char, name in zip("ßæÆœŒøØłŁı", _LETTERS.split(), strict=True)},
    **{
        c: rf"$\{name}$" for c, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)
    },
    **{char: rf"$\{name}$" for char, name in zip("≤≥×∞±≈", _SYMBOLS.split(), strict=True)},
    "`": r"\`{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "\xa0": "~",
}


def latex(report: Document, caption: str | None = None, label: str | None = None) -> str:
    """LaTeX that compiles on its own, and can also be included in another document.

    `caption` goes before each table's own title. `label` is a lone table's label, or starts each of several.
    """
    if label is not None and not re.fullmatch(r"[\w:./-]+", label, re.ASCII):
        raise InputError(
            f"A LaTeX label may hold only letters, digits and : . / - _, and {label!r} does not."
        )
    lone = label if len(report.tables) == 1 else None
    prefix = label or f"tab:{_label_part(report.name)}"
    legend = [rf"\item[{_figure(mark)}] {_escape(meaning)}" for mark, meaning in report.legend]
    ending = [
        r"\begingroup\footnotesize\noindent",
        _escape(f"Tournament: {report.name} ({report.stamp}). {report.reading}"),
        r"\begin{description}\setlength\itemsep{0pt}\setlength\parskip{0pt}",
        *legend,
        r"\end{description}\endgroup",
    ]
    if advice := report.advice:
        ending.append(rf"\par\noindent {_escape(advice.sentence)} \texttt{{{_escape(advice.command)}}}\par")
    ending.append(r"\arenaend")
    pages = [
        _page(table, start, caption, lone or ":".join([prefix, *map(_label_part, table.key)]))
        for table in report.tables
        for start in range(0, len(table.rows) or 1, _ROWS_A_PAGE)
    ]
    return "\n\n".join([_OPENING, *pages, "\n".join(ending)]) + "\n"


def _label_part(name: str) -> str:
    return slug(re.sub(r"(?<=\w) (?=\w)", "-", name.lower()))


def _page(table: ReportTable, start: int, caption: str | None, label: str) -> str:
    """One page of a table's rows. It is not a float, because LaTeX can queue only a few dozen of those."""
    kinds = [column.kind for column in table.columns]
    rows = table.rows[start : start + _ROWS_A_PAGE]
    title = _with_sizes(table.title)
    if caption:
        title = f"{_escape(caption.strip())}{'.' * (caption.strip()[-1:] not in '.?!')} {title}"
    heading = rf"{title} (continued)\par" if start else rf"\arenatable\caption{{{title}}}\label{{{label}}}"
    lines = [
        r"\begin{center}\begin{minipage}{\linewidth}\centering\small",
        heading + r"\smallskip",
        rf"\arenafit{{\begin{{tabular}}{{{''.join(map(_alignment, table.columns))}}}",
        r"\toprule",
        " & ".join(_with_sizes(column.heading) for column in table.columns) + r" \\",
        r"\midrule",
        *(" & ".join(map(_cell, row, kinds)) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}}",
        *(rf"\par\smallskip {_escape(note)}" for note in table.notes),
        r"\end{minipage}\end{center}",
    ]
    return "\n".join(lines)


def _alignment(column: Column) -> str:
    """Marks hang to the right of the digits, so a column that has them gets a wider gap after it."""
    if column.kind != "number":
        return "l"
    return r"r@{\hspace{2em}}" if any(cell.flags for cell in column.cells) else "r"


def _with_sizes(text: str) -> str:
    """Escape a title or a heading, and typeset a size that is written as a power of ten."""
    return re.sub(r"(?<=\bn = )10\\texttt\{\\char94\}(\d+)", r"$10^{\1}$", _escape(text))


def _cell(cell: Cell, kind: ColumnKind) -> str:
    if kind != "number":
        return "{}" * cell.text.startswith("(") + _escape(str(cell))  # booktabs reads "(" as an option
    return _figure(cell.text) + (rf"\rlap{{{cell.flags}}}" if cell.flags else "")


def _figure(text: str) -> str:
    """Typeset a number or mark that the arena wrote, with its powers of ten and its tilde in math mode."""
    text = re.sub(r"(?<=\d)e(-?\d+)", r"${}\\times10^{\1}$", text)
    text = re.sub(r"10\^(\d+)", r"$10^{\1}$", text)
    return text.replace("%", r"\%").replace(marks.SAMPLED, r"$\sim$")


def _escape(text: str) -> str:
    spelled = "".join(map(_spell, unicodedata.normalize("NFC", safe(text))))
    return re.sub(r"([-,])(?=\1)", r"\1{}", spelled)  # "--" is not a dash


def _spell(char: str) -> str:
    if char in _SPELLINGS:
        return _SPELLINGS[char]
    if char.isascii():
        return char
    base, *accents = list(unicodedata.normalize("NFD", char))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"
