#!/usr/bin/python3
"""Runs clang-tidy on many sources at a time: tidy.py BUILD_FOLDER SOURCE...

Nearly all of clang-tidy's time goes to the headers of other libraries, which are much the same for
every source. So sources with the same compiler options are joined into one unit, and those headers
are checked once. A unit can only pass: what it complains of is checked again on its own, and that
verdict counts. So what goes wrong only in the joining costs time, but fails nothing.
"""

import json
import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from layers import includes

Options = tuple[str, ...]

MOST_IN_A_UNIT = 24

# Of Highway's targets one is enough: they all come from the same source.
EXTRA_OPTIONS = ("-DHWY_COMPILE_ONLY_STATIC", "-fno-caret-diagnostics")

# The code is formatted, so what a namespace holds starts in the first column.
DECLARATION = re.compile(
    r"^(?!namespace|template|extern|static_assert|[A-Z_]+\()(?=[\w\[])"
    r"(?:(?:class|struct|enum class) (?:SOUNDSTAGE_API )?(\w+)|.*?(?<![:\w])(\w+)(?: =|[({\[;]))",
    re.MULTILINE,
)
USING = re.compile(r"^\s*using (?:\w+::)+(\w+);", re.MULTILINE)


def declared_in(text: str) -> set[str]:
    """The names that it adds to a namespace, near enough.

    >>> sorted(declared_in("using S = T;\\nclass A : B {\\n  int c;\\n};\\nstd::size_t d(int e) {"))
    ['A', 'S', 'd']
    >>> declared_in("namespace a {\\nTEST(B, C) {\\nvoid D::e() {\\nusing f::g;")
    set()
    """
    return {match[1] or match[2] for match in DECLARATION.finditer(text)}


def may_have_unused_using(text: str) -> bool:
    """In a unit, another source's use of the name would hide that.

    >>> may_have_unused_using("using a::B;\\nB c;"), may_have_unused_using("using a::B;\\na::B c;")
    (False, True)
    """
    code = re.sub(r'//.*|"(?:\\.|[^"\\\n])*"', "", text)
    return any(not re.search(rf"(?<![:.\w]){name}\b", code) for name in USING.findall(code))


@cache
def names_from_headers(file: Path) -> frozenset[str]:
    names: set[str] = set()
    for _, header in includes(file):
        names |= declared_in(header.read_text()) | names_from_headers(header)
    return frozenset(names)


def options_by_source(build: Path) -> dict[Path, Options]:
    """Without those that name one target's own files, or GCC's precompiled headers."""
    options = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        command = re.sub(r" -(MQ|MF|o|c|include) \S+| -MD| -fpch-preprocess| -I\S+\.p\b", "",
                         entry["command"])
        words = shlex.split(command)
        first = next(i for i, word in enumerate(words) if word.startswith("-"))
        options[(build / entry["file"]).resolve()] = (*words[first:], *EXTRA_OPTIONS)
    return options


def units_of(sources: list[Path], options: dict[Path, Options]) -> list[list[Path]]:
    """The largest first, so that the cores finish together."""
    units = []
    alike = defaultdict(list)
    for source in sources:
        if may_have_unused_using(source.read_text()):
            units.append([source])
        else:
            alike[options[source]].append(source)
    for group in alike.values():
        size = math.ceil(len(group) / math.ceil(len(group) / MOST_IN_A_UNIT))
        units += [group[first:first + size] for first in range(0, len(group), size)]
    return sorted(units, key=len, reverse=True)


def renamed(text: str, names: set[str], suffix: int) -> str:
    """
    >>> renamed('#include "a.h"\\nint a = b.a + c::a + a1;', {"a"}, 7)
    '#include "a.h"\\nint a7 = b.a + c::a + a1;'
    """
    return re.sub(r"#include.*|(?:\.|->|::)?\b\w+",
                  lambda word: word[0] + (str(suffix) if word[0] in names else ""), text)


def texts_to_join(sources: list[Path]) -> list[str]:
    """Each with a number after those of its own names that another source also knows."""
    texts = [source.read_text() for source in sources]
    shared = [names_from_headers(source) for source in sources]
    own = [declared_in(text) - names for text, names in zip(texts, shared)]
    known = Counter(name for names in (*own, *shared) for name in names)
    return [renamed(text, {name for name in names if known[name] > 1}, 100 + number)
            for number, (text, names) in enumerate(zip(texts, own))]


def run_tidy(build: Path, file: Path, options: Options) -> str:
    """Returns its complaints."""
    config = Path(__file__).resolve().parents[2] / ".clang-tidy"
    done = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={config}", file, "--", *options],
        cwd=build, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else done.stdout or done.stderr or f"{file}: no verdict\n"


def check(build: Path, sources: list[Path], options: Options) -> str:
    if len(sources) == 1:
        return run_tidy(build, sources[0], options)

    texts = texts_to_join(sources)
    folders = sorted({f"-iquote{source.parent}" for source in sources})
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=build) as unit:
        unit.write("".join(texts))
        unit.flush()
        # One source's names would shadow another's. The compiler sees to those that really do.
        complaints = run_tidy(build, Path(unit.name), (*options, *folders, "-Wno-shadow"))
    if not complaints:
        return ""

    owners = [source for source, text in zip(sources, texts) for _ in range(text.count("\n"))]
    places = re.findall(r"^(.+?):(\d+):\d+: error", complaints, re.MULTILINE)
    if places and all(name == unit.name for name, _ in places):
        accused = {owners[int(line) - 1] for _, line in places}
        parts = [[source] for source in sorted(accused)]
        if "clang-diagnostic-error" in complaints:  # which stops the checks of the others
            parts.append([source for source in sources if source not in accused])
    else:
        parts = [sources[:len(sources) // 2], sources[len(sources) // 2:]]
    return "".join(check(build, part, options) for part in parts if part)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    sources = sorted(Path(name).resolve() for name in sys.argv[2:])
    options = options_by_source(build)
    if unbuilt := [str(source) for source in sources if source not in options]:
        print("error: no meson.build lists", ", ".join(unbuilt))
        return 1

    failed = False
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for complaints in pool.map(lambda unit: check(build, unit, options[unit[0]]),
                                   units_of(sources, options)):
            print(complaints, end="", flush=True)
            failed |= bool(complaints)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
