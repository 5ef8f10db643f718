"""Checks that dependencies point one way. Usage: check_layers.py ROOT

tools/ may use nodes/, and both framework/. A layer of nodes/ may use those with lower numbers.
Beyond that, no folders of C++ and no Python modules may use each other in a circle. Nor may the
modules of framework/graph/, each of which is a header with the source of its name.
"""

import ast
import graphlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

TREES = ("framework", "nodes", "tools")
LAYER = re.compile(r"\d_\w+")
INCLUDE = re.compile(r'\s*#\s*include\s*(?:"(?:facetflow/)?([^"]+)"|<facetflow/([^>]+)>)')


class Use(NamedTuple):
    """Both paths start at the project's root."""

    user: Path
    line: int
    used: Path


def layer_of(file: Path) -> tuple[int, str]:
    """What sorts lower may be used. The files at the top of nodes/ lie below its layers."""
    layer = file.parts[1] if LAYER.fullmatch(file.parts[1]) else ""
    return TREES.index(file.parts[0]), layer


def included_name(header: Path) -> str:
    """A family is included by its own name, without its layer's."""
    return "/".join(part for part in header.parts if not LAYER.fullmatch(part))


def forwarded_to(text: str) -> str | None:
    """The one header that this includes, if it does nothing else: it is a public name for that."""
    code = [line for line in text.splitlines() if line and not line.startswith(("//", "#pragma"))]
    match = INCLUDE.match(code[0]) if len(code) == 1 else None
    return (match[1] or match[2]) if match else None


def includes_in(sources: dict[Path, str], mistakes: list[str]) -> Iterator[Use]:
    headers = {included_name(file): file for file in sources}
    for file, text in sources.items():
        if file.suffix == ".h" and forwarded_to(text):
            continue
        for number, line in enumerate(text.splitlines(), 1):
            if not (match := INCLUDE.match(line)):
                continue
            name = match[1] or match[2]
            if name in headers:
                yield Use(file, number, headers[forwarded_to(sources[headers[name]]) or name])
            else:
                mistakes.append(f"{file}:{number}: name {name} from the root, without its layer")


def imports_in(sources: dict[Path, str]) -> Iterator[Use]:
    """The relative imports, also those within functions and those for the type checker alone."""
    modules = {f.parent if f.stem == "__init__" else f.with_suffix(""): f for f in sources}
    for file, text in sources.items():
        for node in ast.walk(ast.parse(text)):
            if not isinstance(node, ast.ImportFrom) or node.level == 0:
                continue
            base = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                if used := modules.get(base / alias.name) or modules.get(base):
                    yield Use(file, node.lineno, used)


def circle_among(uses: list[Use], unit_of: Callable[[Path], Path]) -> Iterator[str]:
    edges = {(unit_of(use.user), unit_of(use.used)): use for use in uses}
    sorter: graphlib.TopologicalSorter[Path] = graphlib.TopologicalSorter()
    for user, used in edges:
        if user != used:
            sorter.add(used, user)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        steps = (edges[pair] for pair in zip(error.args[1], error.args[1][1:], strict=False))
        yield "a circle:" + "".join(f"\n  {s.user}:{s.line}: uses {s.used}" for s in steps)


def read(root: Path, suffixes: tuple[str, ...]) -> dict[Path, str]:
    files = sorted(f for tree in TREES for f in (root / tree).rglob("*") if f.suffix in suffixes)
    return {file.relative_to(root): file.read_text(encoding="utf-8") for file in files}


def mistakes_in(root: Path) -> list[str]:
    mistakes = [
        f"nodes/{folder.name}/: a family belongs in one of the numbered layers"
        for folder in sorted((root / "nodes").glob("*/"))
        if not LAYER.fullmatch(folder.name)
    ]
    includes = list(includes_in(read(root, (".h", ".cpp")), mistakes))
    mistakes += [
        f"{use.user}:{use.line}: {use.used} lies in a higher layer"
        for use in includes
        if layer_of(use.used) > layer_of(use.user)
    ]
    mistakes += circle_among(includes, lambda file: file.parent)
    compiler = [use for use in includes if use.user.is_relative_to("framework/graph")]
    mistakes += circle_among(compiler, lambda file: file.with_suffix(""))
    mistakes += circle_among(list(imports_in(read(root, (".py", ".pyi")))), lambda file: file)
    return mistakes


if __name__ == "__main__":
    sys.exit("\n".join(mistakes_in(Path(sys.argv[1]))) or None)
