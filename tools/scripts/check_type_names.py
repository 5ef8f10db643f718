"""Checks that no two types have one name and namespace. Usage: check_type_names.py ROOT

No compiler sees both, and the linker then gives one of them the other's destructor.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

TREES = ("framework", "nodes", "tools")
OPENING = re.compile(r"namespace ?([\w:]*) \{")
DEFINITION = re.compile(r"(?:struct|class|enum class) (\w+)(?: final)?(?: : [^{]+)? \{")


def types_in(text: str) -> Iterator[tuple[str, int]]:
    """With their namespaces and lines, but for those that are the file's own."""
    scopes: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        if opening := OPENING.fullmatch(line):
            scopes.append(opening[1])
        elif line.startswith("}  // namespace"):
            scopes.pop()
        elif (definition := DEFINITION.match(line)) and all(scopes):
            yield "::".join([*scopes, definition[1]]), number


def main(root: Path) -> int:
    places: dict[str, str] = {}
    clashes = 0
    for file in sorted(file for tree in TREES for file in (root / tree).rglob("*")):
        if file.suffix not in (".h", ".cpp"):
            continue
        for name, line in types_in(file.read_text()):
            place = f"{file.relative_to(root)}:{line}"
            if places.setdefault(name, place) != place:
                print(f"{place}: {name} is also defined at {places[name]}")
                clashes += 1
    return 1 if clashes else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
