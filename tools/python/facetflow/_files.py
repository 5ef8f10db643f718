"""Mesh files."""

import os
from typing import Any, Literal

from ._calls import call_standard
from ._data import path_of
from ._mesh import Mesh


def read(path: str | os.PathLike[str], *, weld: bool = True) -> Mesh:
    """Reads a mesh with all that its file holds. The extension tells the format.

    With `weld`, vertices on open borders that coincide move as one, so that seams stay closed.
    """
    mesh: Mesh = call_standard("read_mesh", {"path": path_of(path, "path"), "weld": weld})
    return mesh


def write(
    mesh: Mesh | Any,
    path: str | os.PathLike[str],
    *,
    encoding: Literal["auto", "binary", "ascii"] = "auto",
) -> None:
    """Writes a mesh, whole or not at all, and warns of what the format cannot hold."""
    call_standard("write_mesh", {"mesh": mesh, "path": path_of(path, "path"), "encoding": encoding})
