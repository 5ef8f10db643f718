"""Nodes that are written in Python."""

import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, overload

from . import _engines
from ._annotations import declaration_of, literal_of
from ._declarations import Declaration, Port, Reach, is_literal, item_type
from ._errors import Error, UsageError, kind_of
from ._fingerprint import fingerprint
from ._mesh import Mesh
from ._wires import Context, with_meshes

Function = TypeVar("Function", bound=Callable[..., object])


class Node:
    def __init__(
        self, function: Callable[..., object], name: str, cache: bool, reach: Reach | None
    ) -> None:
        declaration, self._gives_record = declaration_of(function, name)
        _check_reach(reach, declaration)
        self.declaration = replace(declaration, reach=reach)
        self.function = function
        self._parameters = list(inspect.signature(function).parameters.values())
        self._cache = cache
        self._kept = ("", "")

    def revision(self) -> str:
        """Text that changes whenever the function might give other results."""
        if not self._cache:
            return os.urandom(16).hex()
        now = self._fingerprint()
        return self._kept[1] if now == self._kept[0] else now

    def keep_revision(self, revision: str) -> None:
        """After a run. What nodes did to their variables, such as count calls, is no change."""
        if self._cache:
            self._kept = (self._fingerprint(), revision)

    def _fingerprint(self) -> str:
        return fingerprint(
            self.function, [node.function for node in _engines.current.nodes.values()]
        )

    def call(self, inputs: list[object]) -> list[object]:
        context = Context(inputs)
        by_position, by_name = [], {}
        arrays = []
        for parameter, port, value in zip(
            self._parameters, self.declaration.inputs, inputs, strict=True
        ):
            argument = _with_paths(context.result(value), port.types[0])
            if argument is None and parameter.default is not parameter.empty:
                argument = parameter.default
            arrays.append(argument)
            if parameter.kind is parameter.KEYWORD_ONLY:
                by_name[parameter.name] = argument
            else:
                by_position.append(argument)
        return self._outputs(self.function(*by_position, **by_name), arrays)

    def _outputs(self, returned: Any, arguments: list[object]) -> list[object]:
        name, ports = self.declaration.name, self.declaration.outputs
        results = returned if self._gives_record else [returned][: len(ports)]
        if not isinstance(results, tuple | list) or len(results) != len(ports):
            raise UsageError(
                f"{name} must return {len(ports)} outputs, but gave {kind_of(returned)}"
            )
        pairs = [(with_meshes(r, p.types, None), p) for r, p in zip(results, ports, strict=True)]
        for result, _ in pairs:
            if isinstance(result, Mesh):
                result._extras.warn_of_loss("the graph")
        # A field belongs to a mesh that is returned with it, if it fits one.
        context = Context([*(result for result, _ in pairs), *arguments])
        return [self._output(context, result, port) for result, port in pairs]

    def _output(self, context: Context, result: object, port: Port) -> object:
        what = f"the output {port.name!r} of {self.declaration.name}"
        return _on_wire(context, result, port.types[0], what)


def _check_reach(reach: object, declaration: Declaration) -> None:
    if reach is None:
        return
    if not isinstance(reach, Reach):
        raise UsageError(f"reach must be an ff.Reach, but is {kind_of(reach)}")
    numbers = [port.name for port in declaration.inputs if port.types[0] in ("integer", "number")]
    for length in (reach.rings, reach.distance):
        if length not in numbers and not (isinstance(length, int | float) and length >= 0):
            raise UsageError(
                f"the reach of {declaration.name} has {length!r}, which is neither a length nor"
                " one of its number parameters"
            )


def _on_wire(context: Context, result: object, wire: str, what: str) -> object:
    if is_literal(wire):
        return literal_of(result, wire, what)
    if (item := item_type(wire)) and isinstance(result, list | tuple):
        return [_on_wire(context, entry, item, f"{what}[{i}]") for i, entry in enumerate(result)]
    return context.wire(result, [wire], what)


def _with_paths(value: Any, wire: str) -> object:
    if item := item_type(wire):
        return value and [_with_paths(entry, item) for entry in value]
    return Path(value) if value is not None and wire.endswith("_file") else value


@overload
def node(function: Function, /) -> Function: ...
@overload
def node(
    *, name: str | None = None, cache: bool = True, reach: Reach | None = None
) -> Callable[[Function], Function]: ...


def node(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    cache: bool = True,
    reach: Reach | None = None,
) -> Function | Callable[[Function], Function]:
    """Makes a function a type of node for graphs, with the ports that its annotations declare.

    The function itself stays as it is. Defining a node again replaces it.

    Parameters
    ----------
    name
        The node's type in graphs, unless that is the function's name.
    cache
        False runs it every time: for one that draws random numbers, or reads files of its own.
    reach
        How far from a vertex or face it reads. Without it, the node needs the whole mesh.
    """

    def declare(function: Function) -> Function:
        if not inspect.isroutine(inspect.unwrap(function)):
            raise UsageError(f"@ff.node takes a function, but not {kind_of(function)}")
        own = function.__name__ if name is None else name
        if not (isinstance(own, str) and own.isidentifier() and own.isascii()):
            raise UsageError(f"a node's name must be a word of ASCII letters, but is {own!r}")
        try:
            _engines.add(Node(function, own, cache, reach))
        except Error as error:
            raise UsageError(*error.args) from None
        return function

    return declare if function is None else declare(function)
