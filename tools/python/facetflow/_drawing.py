"""Pictures of graphs."""

import os

from . import _core
from ._calls import GraphLike, arguments_for, request_for, target_for
from ._data import data_of, path_of
from ._errors import UsageError


class Drawing:
    """A picture of a graph, which a notebook shows. All but its DOT text needs Graphviz."""

    __module__ = "facetflow"

    def __init__(self, name: str, dot: str) -> None:
        self._name = name
        self.dot = dot

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as .svg, .png, .pdf or .dot."""
        name = path_of(path, "path")
        if not _core.is_drawing_format(name):
            raise UsageError(f"{name}: a drawing's name must end in .svg, .png, .pdf or .dot")
        _core.write_drawing(self.dot, name)

    def __repr__(self) -> str:
        return f"<facetflow.Drawing of {self._name}>"

    def _repr_svg_(self) -> str:
        return _core.svg_of(self.dot)


def draw(graph: GraphLike, /, **parameters: object) -> Drawing:
    """Checks a graph and draws it, as it would run with these parameters.

    The graph may be given in any of the ways that `run` takes.
    """
    target = target_for(graph)
    if target.is_node:
        raise UsageError(f"{target.name} is a single node, and only graphs are drawn")
    arguments = arguments_for(target, parameters)
    settings = {name: data_of(given, name) for name, given in arguments.given.items()}
    with target.engines.borrow() as engine:
        return Drawing(target.name, engine.dot(request_for(target, arguments, settings)))
