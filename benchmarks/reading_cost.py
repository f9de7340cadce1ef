"""What reading a file costs, in processor time and peak memory. All files are synthetic.

Reading must grow in proportion to the rows, and an input past a limit must be refused within 5 s and 500 MB.
Prints Markdown tables, and exits with status 1 on a miss. It needs Linux or macOS.
"""

import itertools
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tabulate import tabulate

from arena.core import limits

TIMED_READ = """
import sys, time
from arena.datafiles import ooxml, read_values
start = time.process_time()
read_values(sys.argv[1], column=1, count=2, censored={3: 0})
print(time.process_time() - start)
"""
LINK = '<Relationships><Relationship Id="r" Type="/{}" Target="{}"/></Relationships>'


def write_text(path, pieces):
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines(pieces)


def write_workbook(path, rows):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("_rels/.rels", LINK.format("officeDocument", "book.xml"))
        archive.writestr("_rels/book.xml.rels", LINK.format("worksheet", "sheet.xml"))
        archive.writestr("book.xml", '<workbook><sheets><sheet name="Lives" id="r"/></sheets></workbook>')
        with archive.open("sheet.xml", "w") as stream:
            for piece in itertools.chain(["<worksheet><sheetData>"], rows, ["</sheetData></worksheet>"]):
                stream.write(piece.encode())


def times(piece, count):
    """`piece`, at least `count` times over, in blocks that are quick to write."""
    return itertools.repeat(piece * 1000, count // 1000 + 1)


def life_test(rows, form):
    rng = random.Random(rows)
    return (
        form.format(f"{rng.expovariate(0.01):.2f}", rng.randint(1, 9), rng.randint(0, 1)) for _ in range(rows)
    )


def cost(*arguments):
    """The exit status, output, processor seconds and peak megabytes of a Python process."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (10**6 if sys.platform == "darwin" else 10**6 / 1024)
    return os.waitstatus_to_exitcode(status), output, usage.ru_utime + usage.ru_stime, megabytes


FORMS = {
    "CSV": (write_text, "{},{},{}\n"),
    "Spaces": (write_text, "{:>8} {:>3} {:>3}\n"),
    "Workbook": (write_workbook, "<row><c><v>{}</v></c><c><v>{}</v></c><c><v>{}</v></c></row>"),
}
ONE_CELL = "<row><c><v>5</v></c></row>"
PAST_LIMITS = {
    "bytes.csv": (write_text, times("x" * 199 + "\n", limits.MAX_FILE_BYTES // 200)),
    "rows.csv": (write_text, times("5\n", limits.MAX_ROWS)),
    "rows-of-198-MB.csv": (write_text, times("5," + "é" * 48 + "\n", limits.MAX_ROWS)),
    "rows-with-old-line-ends.csv": (write_text, itertools.chain(["life\n"], times("5\r", limits.MAX_ROWS))),
    "columns.csv": (write_text, times("5,", limits.MAX_COLUMNS)),
    "cells.csv": (write_text, times("12345.678," * 19 + "1\n", limits.MAX_CELLS // 20)),
    "cells.txt": (write_text, times("5 " * 19 + "5\n", limits.MAX_CELLS // 20)),
    "counts.csv": (write_text, [f"hours,count\n5,{limits.MAX_PARTS}\n7,1\n"]),
    "unpacked.xlsx": (write_workbook, times(" " * 1000, limits.MAX_FILE_BYTES // 1000)),
    "rows.xlsx": (write_workbook, times(ONE_CELL, limits.MAX_ROWS)),
    "cells.xlsx": (write_workbook, times("<row>" + "<c/>" * 100 + "</row>", limits.MAX_CELLS // 100)),
    "far-right.xlsx": (write_workbook, times('<row><c r="XFD1"><v>5</v></c></row>', 10_000)),
    "gaps.xlsx": (write_workbook, times('<row><c r="T1"><v>5</v></c></row>', limits.MAX_CELLS // 20)),
    "bytes.toml": (
        write_text,
        itertools.chain(["sizes = ["], times("5,", limits.MAX_TOML_BYTES // 2), ["]"]),
    ),
    "keys.toml": (write_text, (f"[a{at}.b.c.d]\n" for at in range(limits.MAX_TOML_KEYS + 1))),
    "dotted-key.toml": (write_text, ["a." * 20_000 + "a = 1"]),
}


def growth(folder):
    for name, (write, form) in FORMS.items():
        seconds = []
        for rows in (10**5, 10**6):
            write(folder / "lives", life_test(rows, form))
            runs = [cost("-c", TIMED_READ, folder / "lives") for _ in range(3)]
            seconds.append(min(float(output) for _, output, _, _ in runs))
        yield name, *seconds, seconds[1] / seconds[0], runs[0][3]


def refusals(folder):
    for name, (write, pieces) in PAST_LIMITS.items():
        write(folder / name, pieces)
        options = (
            [] if name.endswith(".toml") else ["--size", 10, *["--count", "count"] * (name == "counts.csv")]
        )
        status, output, seconds, megabytes = cost("-m", "arena", "solve", folder / name, *options)
        (folder / name).unlink()
        yield name, status == 2 and "limit" in output, seconds, megabytes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        refused, grown = list(refusals(Path(scratch))), list(growth(Path(scratch)))
    print(tabulate(grown, ["File", "10⁵ rows (s)", "10⁶ rows (s)", "Factor", "MB"], "github", floatfmt=".2f"))
    print()
    print(tabulate(refused, ["Past the limit", "Refused", "Seconds", "MB"], "github", floatfmt=".1f"))
    met = all(row[3] <= 12 for row in grown) and all(
        row[1] and row[2] <= 5 and row[3] <= 500 for row in refused
    )
    sys.exit(not met)
