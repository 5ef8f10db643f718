"""Pictures of graphs."""

import os

from . import _core
from ._calls import Graph, Target, arguments_for, request_for, reworded, target_for
from ._data import data_of, path_of
from ._errors import UsageError

_FORMATS = ("svg", "png", "pdf", "dot")


class Drawing:
    """A picture of a graph, which a notebook shows. All but its DOT text needs Graphviz."""

    __module__ = "facetflow"

    def __init__(self, target: Target, request: _core.Request) -> None:
        self._target, self._request = target, request
        try:
            self.dot = self._as("dot").decode(errors="replace")
        except UsageError as error:
            raise reworded(error) from None

    def _as(self, form: str) -> bytes:
        with self._target.engines.borrow() as engine:
            return engine.draw(self._request, form)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as .svg, .png, .pdf or .dot."""
        name = path_of(path, "path")
        form = os.path.splitext(name)[1][1:].lower()
        if form not in _FORMATS:
            raise UsageError(f"{name}: a drawing's name must end in .svg, .png, .pdf or .dot")
        _core.write_file(name, self._as(form))

    def __repr__(self) -> str:
        return f"<facetflow.Drawing of {self._target.name}>"

    def _repr_svg_(self) -> str:
        return self._as("svg").decode(errors="replace")


def draw(graph: Graph, /, **parameters: object) -> Drawing:
    """Checks a graph and draws it, as it would run with these parameters.

    The graph is the name or function of a standard one, a graph file, or a dict of what one holds.
    """
    target = target_for(graph)
    if target.is_node:
        raise UsageError(f"{target.name} is a single node, and only graphs are drawn")
    arguments = arguments_for(target, parameters)
    settings = {name: data_of(given, name) for name, given in arguments.given.items()}
    return Drawing(target, request_for(target, arguments, settings))
