"""What a mesh is like, and what a graph did to it."""

import html
import json
import os
from typing import Any

from . import _core
from ._calls import GraphLike, Outputs, call, target_for
from ._data import path_of
from ._errors import UsageError, collected, kind_of
from ._mesh import Mesh
from ._saving import save
from ._wires import with_meshes


def info(mesh: Any) -> dict[str, Any]:
    """The size, attributes and defects of a mesh or its file, as `facetflow info` has them."""
    if isinstance(mesh, str | os.PathLike):
        return {"file": os.fspath(mesh), **json.loads(_core.facts_of_file(path_of(mesh, "mesh")))}
    token = collected.set([])  # What reading would warn of is in the result.
    try:
        own = with_meshes(mesh, ["mesh"], None)
    finally:
        collected.reset(token)
    if not isinstance(own, Mesh):
        raise UsageError(f"info takes a mesh or the name of its file, but not {kind_of(mesh)}")
    facts: dict[str, Any] = json.loads(_core.facts_of(own._held))
    return facts


class Report:
    """The page of `facetflow run --report`, which a notebook shows, and the run's `outputs`."""

    __module__ = "facetflow"

    def __init__(self, name: str, outputs: Outputs, page: str) -> None:
        self._name = name
        self.outputs = outputs
        self.html = page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as .html, which needs no other file."""
        save(self.html.encode(errors="replace"), path, ".html", ".htm")

    def __repr__(self) -> str:
        return f"<facetflow.Report of {self._name}>"

    def _repr_html_(self) -> str:
        # In a frame of its own, its styles leave the notebook's alone.
        style = "width: 100%; height: 48em; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def report(graph: GraphLike, /, *required: object, **arguments: object) -> Report:
    """Runs a graph as `run` does, and describes that with pictures, charts and times."""
    target = target_for(graph)
    if target.is_node:
        raise UsageError(f"{target.name} is a single node, and only graphs have reports")
    given = target.declaration.by_name(required, arguments)
    return Report(target.name, *call(target, given, target.declaration.outputs, with_report=True))
