"""Writes the package's __init__.pyi from the declarations of the standard graphs and nodes.

Usage: write_stubs.py FOLDER_OF_THE_BUILT_CORE FILE
"""

import importlib
import sys
import textwrap
from pathlib import Path
from typing import Any

HEAD = """\
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

{exports}

class _HasPoints(Protocol):
    @property
    def points(self) -> Any: ...

class _HasVertices(Protocol):
    @property
    def vertices(self) -> Any: ...

class _HasTensors(Protocol):
    @property
    def vertex(self) -> Any: ...

class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...

StrPath: TypeAlias = str | PathLike[str]
MeshLike: TypeAlias = (
    Mesh | StrPath | tuple[ArrayLike, ArrayLike] | _HasPoints | _HasVertices | _HasTensors
)

__version__: str
__all__ = {names}
"""


def stubs_of(package: Any) -> str:
    signatures = package._module("_signatures")
    standard = package._module("_engines").STANDARD
    exports = [
        f"from .{module} import {name} as {name}"
        for module, names in package._EXPORTS.items()
        for name in names
    ]
    parts = [
        f'"""{package.__doc__}"""\n',
        HEAD.format(exports="\n".join(exports), names=dir(package)),
    ]
    for name in sorted(standard.names):
        declaration = standard.declaration(name)
        text = signatures.docstring_of(declaration).replace("\\", "\\\\").replace('"""', "'''")
        body = textwrap.indent(f'"""{text}\n"""', " " * 4)
        parts.append(f"def {name}{signatures.signature_of(declaration)}:\n{body}\n")
    return "\n".join(parts)


def main() -> None:
    core, file = sys.argv[1:]
    sys.path.insert(0, str(Path(__file__).parent))
    package = importlib.import_module("facetflow")
    package.__path__.append(core)
    Path(file).write_text(stubs_of(package), encoding="utf-8")


if __name__ == "__main__":
    main()
