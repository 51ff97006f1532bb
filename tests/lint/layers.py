#!/usr/bin/python3
"""Fails on an include that runs against the layers of docs/architecture.md, and on two types of
one name, of which the linker would silently keep one."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)[>"]', re.MULTILINE)
NAMESPACE = re.compile(r"namespace ?([\w:]*) \{$")
TYPE = re.compile(r"(?:class|struct|enum class) (?:SOUNDSTAGE_API )?(\w+) [^;]*\{")

API = "dsp/include"
FLOORS = ("design", "core", "filters", "analysis", "space", "files", "route", "speech")
BELOW_EFFECTS = {f"dsp/{name}" for name in FLOORS}

# What each layer may include besides itself.
BENEATH: dict[str, set[str]] = {
    API: set(),
    "dsp/design": {API},
    "dsp/core": {API, "dsp/design"},
    "dsp/filters": {API, "dsp/design", "dsp/core"},
    "dsp/analysis": {API, "dsp/design", "dsp/core", "dsp/filters"},
    "dsp/space": {API, "dsp/design", "dsp/core", "dsp/filters"},
    "dsp/files": {API, "dsp/design", "dsp/core", "dsp/filters", "dsp/space"},
    "dsp/route": {API, "dsp/design", "dsp/core", "dsp/filters", "dsp/space", "dsp/files"},
    "dsp/speech": {API} | BELOW_EFFECTS,
    "dsp/effects": {API} | BELOW_EFFECTS,
    "dsp/training": {API} | BELOW_EFFECTS,
    "gst/base": {API},
    "gst/elements": {API, "gst/base"},
    "gst/plugin.cpp": {API, "gst/base", "gst/elements"},
    "gst/cli": {API, "gst/base"} | BELOW_EFFECTS,
    "docs/examples": {API},
}


def layer_of(path: str) -> str:
    return "/".join(path.split("/")[:2])


def objection(source: str, header: str, effects: set[str]) -> str | None:
    """Why the one file may not include the other, if it may not.

    >>> def ask(source, header): return objection(source, header, {"upmix", "downmix"})
    >>> ask("dsp/effects/upmix/a.cpp", "dsp/space/b.h")
    >>> ask("dsp/effects/upmix/a.cpp", "dsp/effects/upmix/b.h")
    >>> ask("dsp/effects/upmix/a.cpp", "dsp/include/soundstage/downmix.h")
    >>> ask("dsp/effects/upmix/a.cpp", "dsp/effects/downmix/b.h")
    'what two effects share belongs a floor below them'
    >>> ask("dsp/filters/a.h", "dsp/include/soundstage/upmix.h")
    'dsp/filters lies below the effects, and knows none of them'
    >>> ask("dsp/core/a.h", "dsp/filters/b.h")
    'dsp/core may not use dsp/filters'
    >>> ask("gst/base/a.h", "dsp/core/b.h")
    'gst/base may not use dsp/core'
    >>> ask("dsp/misc/a.h", "dsp/core/b.h")
    'dsp/misc is no layer'
    """
    user, used = layer_of(source), layer_of(header)
    if user not in BENEATH:
        return f"{user} is no layer"
    if used != user and used not in BENEATH[user]:
        return f"{user} may not use {used}"
    if user == used == "dsp/effects" and source.split("/")[2] != header.split("/")[2]:
        return "what two effects share belongs a floor below them"
    if used == API and Path(header).stem in effects and user in BELOW_EFFECTS | {"gst/base"}:
        return f"{user} lies below the effects, and knows none of them"
    return None


def includes(file: Path) -> Iterator[tuple[int, Path]]:
    """The project's own headers that the file includes, each with its line."""
    text = file.read_text()
    for match in INCLUDE.finditer(text):
        folders = [ROOT / name for name in (API, "dsp", "gst", "tests")]
        for folder in [file.parent, *folders] if match[1] == '"' else folders:
            if (folder / match[2]).is_file():
                yield text.count("\n", 0, match.end()) + 1, (folder / match[2]).resolve()
                break


def types_in(text: str) -> Iterator[str]:
    """The full names of those that it defines for other files to see. The text is formatted.

    >>> list(types_in("namespace a {\\nclass B : C {\\nclass D;\\nnamespace {\\nstruct E {\\n"))
    ['a::B']
    """
    within: list[str] = []
    for line in text.splitlines():
        if opened := NAMESPACE.match(line):
            within.append(opened[1])
        elif line.startswith("}  // namespace"):
            within.pop()
        elif (defined := TYPE.match(line)) and "" not in within:
            yield "::".join([*within, defined[1]])


def main() -> int:
    effects = {path.name for path in (ROOT / "dsp/effects").iterdir() if path.is_dir()}
    faults = 0
    homes: dict[str, str] = {}
    for top in ("dsp", "gst", "docs"):
        for file in sorted((ROOT / top).rglob("*")):
            if file.suffix not in (".h", ".cpp"):
                continue
            source = file.relative_to(ROOT).as_posix()
            for name in types_in(file.read_text()):
                if homes.setdefault(name, source) != source:
                    print(f"{source}: error: defines {name}, and so does {homes[name]}")
                    faults += 1
            for line, path in includes(file):
                header = path.relative_to(ROOT).as_posix()
                if reason := objection(source, header, effects):
                    print(f"{source}:{line}: error: includes {header}, but {reason}")
                    faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
