"""Checks that includes point one way, by the table of folders in docs/developing.md.

A folder may include only from those above it in that table. Usage: check_layers.py ROOT
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

MANUAL = "docs/developing.md"
TREES = ("framework", "nodes", "tools")
ROW = re.compile(rf"^\| `((?:{'|'.join(TREES)})[\w/]*)/` \|", re.MULTILINE)
INCLUDE = re.compile(r'\s*#\s*include\s*(?:"(?:facetflow/)?([^"]+)"|<facetflow/([^>]+)>)')


def includes_of(source: Path) -> Iterator[tuple[int, str]]:
    """The project's own headers that a file includes, each after its line number."""
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        if match := INCLUDE.match(line):
            yield number, match[1] or match[2]


def forwarded_to(header: Path) -> str | None:
    """The one header that this includes, if it does nothing else: it is a public name for that."""
    lines = header.read_text(encoding="utf-8").splitlines()
    code = [line for line in lines if line and not line.startswith(("//", "#pragma once"))]
    match = INCLUDE.match(code[0]) if header.suffix == ".h" and len(code) == 1 else None
    return (match[1] or match[2]) if match else None


def mistakes_in(root: Path) -> Iterator[str]:
    folders: list[str] = ROW.findall((root / MANUAL).read_text(encoding="utf-8"))
    for folder in folders:
        if not (root / folder).is_dir():
            yield f"{MANUAL}: the layout lists {folder}/, which does not exist"

    sources = (path for tree in TREES for path in (root / tree).rglob("*"))
    for source in sorted(path for path in sources if path.suffix in (".h", ".cpp")):
        name = source.relative_to(root)
        folder = str(name.parent)
        if folder not in folders:
            yield f"{name}: add {folder}/ to the layout in {MANUAL}"
            continue
        if forwarded_to(source):
            continue
        allowed = folders[: folders.index(folder) + 1]
        for number, header in includes_of(source):
            if not header.startswith(TREES) or ".." in header or not (root / header).is_file():
                yield f"{name}:{number}: name {header} by its path from the project's root"
                continue
            home = str(Path(forwarded_to(root / header) or header).parent)
            if home not in allowed:
                yield f"{name}:{number}: {folder}/ may not include from {home}/; see {MANUAL}"


if __name__ == "__main__":
    sys.exit("\n".join(mistakes_in(Path(sys.argv[1]))) or None)
