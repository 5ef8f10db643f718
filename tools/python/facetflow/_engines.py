"""The engines that check and run graphs."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping

from . import _core
from ._declarations import Declaration, PythonNode
from ._errors import UsageError

# Callers know no such places.
_OWN_PLACES = re.compile(r"^(command line|<call>\S*): error: ", re.MULTILINE)


class Engines:
    """Those that know one set of Python nodes. Each call borrows one, so that calls may overlap."""

    def __init__(self, nodes: Mapping[str, PythonNode]) -> None:
        self.nodes = nodes
        self._idle: list[_core.Engine] = []
        self._declarations: dict[str, Declaration] = {}
        with self.borrow() as engine:
            graphs, self.node_names = map(frozenset, engine.names())
        self.names = graphs | self.node_names

    @contextlib.contextmanager
    def borrow(self) -> Iterator[_core.Engine]:
        """One that fails is not used again, since interrupted work may go on for a while."""
        try:
            engine = self._idle.pop()
        except IndexError:
            engine = _core.Engine([node.declaration for node in self.nodes.values()])
        try:
            yield engine
        except UsageError as error:
            raise UsageError(_OWN_PLACES.sub("", str(error))) from None
        self._idle.append(engine)

    def declaration(self, name: str) -> Declaration:
        """Of one of `names`."""
        if name not in self._declarations:
            with self.borrow() as engine:
                if name in self.node_names:
                    described = engine.node(name)
                else:
                    described = engine.graph(_core.request(name, None, {}, {}), True)
            self._declarations[name] = Declaration.of(described)
        return self._declarations[name]


STANDARD = Engines({})
current = STANDARD


def add(node: PythonNode) -> None:
    """It takes the place of any Python node of its name. Raises Error if it is unfit."""
    global current
    current = Engines({**current.nodes, node.declaration.name: node})


def owner_of(function: object) -> tuple[Engines, object]:
    """Who knows the node or graph that a function stands for, and its name; or else itself."""
    for name, node in current.nodes.items():
        if node.function is function:
            return current, name
    own = getattr(function, "__name__", None)
    is_standard = getattr(function, "__module__", None) == "facetflow" and own in STANDARD.names
    return STANDARD, own if is_standard else function
