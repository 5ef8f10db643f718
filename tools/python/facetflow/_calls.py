"""Runs a graph, or a node as a graph of one."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from . import _core, _engines, _settings
from ._data import Data, data_of, path_of
from ._declarations import Declaration, Port
from ._engines import Engines
from ._errors import Error, UsageError, kind_of, warn
from ._host import Host
from ._mesh import Mesh
from ._progress import Bar
from ._wires import Context, entries_of, with_meshes


@runtime_checkable
class _Builder(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


GraphLike = str | os.PathLike[str] | Mapping[str, Any] | Callable[..., object] | _Builder

# A graph's parameters and outputs share one set of names, but a node's do not.
_OUTPUT = "output__"
_MESH_WRITERS = ("write_mesh", "write_levels", "write_scales")


@dataclass(frozen=True)
class Target:
    """A graph or a node."""

    engines: Engines
    name: str
    declaration: Declaration
    document: Data = None  # For a graph that was given as a dict.

    @property
    def is_node(self) -> bool:
        return self.document is None and self.name in self.engines.node_names


def target_for(graph: object) -> Target:
    engines = _engines.current
    if isinstance(graph, _Builder):
        graph = graph.to_dict()
    if callable(graph):
        engines, graph = _engines.owner_of(graph)
    if isinstance(graph, str) and graph in engines.names:
        return Target(engines, graph, engines.declaration(graph))
    if isinstance(graph, Mapping):
        name, document = "graph", data_of(graph, "graph")
    elif isinstance(graph, str | bytes | os.PathLike):
        name, document = path_of(graph, "the graph"), None
        if name in engines.names:
            name = os.path.join(os.curdir, name)
        elif name.isidentifier() and not any(map(os.path.exists, [name, name + ".yaml"])):
            hint = _core.suggest(name, sorted(engines.names), "graphs and nodes")
            raise UsageError(f"there is no graph or node {name!r}; {hint}")
    else:
        raise UsageError(
            f"a graph is a name, a file or a dict, or an ff.Graph, but not {kind_of(graph)}"
        )
    with engines.borrow() as engine:
        described = engine.graph(_core.request(name, document, {}, {}), False)
    return Target(engines, name, Declaration.of(described), document)


class Outputs(dict[str, Any]):
    """Those of a graph or a node by name, as keys or as attributes."""

    __module__ = "facetflow"

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(f"there is no output {name!r}; {_core.suggest(name, self, 'outputs')}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


@dataclass
class Arguments:
    """Those of one call, by the names that the graph has for them."""

    given: dict[str, object] = field(default_factory=dict)
    types: dict[str, Sequence[str]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # As the caller wrote them.
    files: dict[str, str] = field(default_factory=dict)  # For outputs.
    wiring: dict[str, Data] = field(default_factory=dict)  # For a node.

    def add(self, port: Port, given: object) -> None:
        if port.name in self.wiring:
            raise UsageError(f"{port.argument} is given twice")
        if not port.is_map:
            self.wiring[port.name] = self._declare(port.name, port.argument, port, given)
            return
        self.wiring[port.name] = {
            str(key): self._declare(f"{port.name}_{i}", f"{port.argument}[{key!r}]", port, entry)
            for i, (key, entry) in enumerate(entries_of(given, port.argument).items())
        }

    def _declare(self, name: str, label: str, port: Port, given: object) -> str:
        self.given[name], self.types[name], self.labels[name] = given, port.types, label
        return "$" + name


def arguments_for(target: Target, given: Mapping[str, object]) -> Arguments:
    declaration = target.declaration
    outputs = [] if target.is_node else [port.name for port in declaration.outputs]
    arguments = Arguments()
    # In the order of the declaration, which says what the first mesh is.
    for name, value in sorted(given.items(), key=lambda item: declaration.places.get(item[0], -1)):
        port = declaration.inputs_by_name.get(name)
        if port is None and name not in outputs:
            known = [port.argument for port in declaration.inputs]
            hint = _core.suggest(name, known, "arguments") if known else "it takes none"
            raise UsageError(f"{target.name} has no argument {name!r}; {hint}")
        if value is not None and port is not None:
            arguments.add(port, value)
        elif value is not None:
            arguments.files[name] = path_of(value, f"{name}, which is an output,")
    return arguments


def request_for(target: Target, arguments: Arguments, settings: dict[str, Data]) -> _core.Request:
    if not target.is_node:
        return _core.request(target.name, target.document, settings, arguments.files)
    name = target.name
    document: Data = {
        "version": "1",
        "params": dict.fromkeys(arguments.given),
        "nodes": {name: {"type": name, **arguments.wiring}},
        "outputs": {_OUTPUT + out.name: f"{name}.{out.name}" for out in target.declaration.outputs},
    }
    return _core.request("<call>", document, settings, {})


def _read(wire: str, path: object, mesh: Mesh | None) -> object:
    given = {"path": path} if mesh is None else {"path": path, "mesh": mesh}
    return call_standard(_core.readers()[wire], given)


def run_request(
    target: Target,
    request: _core.Request,
    values: dict[str, _core.Held],
    wanted: list[str],
    up: str | None,
    memory: int | None = None,
) -> tuple[list[tuple[str, object]], str]:
    """With an `up` axis it makes the report, and with `memory` it runs from file to file."""
    settings = _settings.current
    bar = Bar(os.path.basename(target.name), settings.progress)
    host = Host(target.engines.nodes, bar)
    try:
        with target.engines.borrow() as engine:
            outputs, remarks, errors, page = engine.run(
                request, values, wanted, settings.caches, host, up, memory
            )
        if not errors:
            bar.update(1, "")
    finally:
        host.close()
    for remark in remarks:
        warn(remark)
    if host.failure is not None:
        host.failure.add_note("\n".join(errors))
        raise host.failure
    if errors:
        message = "\n".join(errors)
        raise Error(message.removeprefix(f"node '{target.name}' ({target.name}) failed: "))
    return outputs, page


def call(
    target: Target, given: Mapping[str, object], wanted: Sequence[Port], with_report: bool = False
) -> tuple[Outputs, str]:
    """The outputs, and on request the page of the report."""
    arguments = arguments_for(target, given)
    for port in target.declaration.positional:
        if port.name not in arguments.wiring:
            raise UsageError(f"{target.name} needs its argument {port.argument!r}")
    objects = {n: with_meshes(v, arguments.types[n], _read) for n, v in arguments.given.items()}
    context = Context(objects.values(), _read)
    values: dict[str, _core.Held] = {}
    settings: dict[str, Data] = {}
    for name, value in objects.items():
        wire = context.wire(value, arguments.types[name], arguments.labels[name])
        if isinstance(wire, _core.Held):
            values[name] = wire
        else:
            settings[name] = wire
    prefix = _OUTPUT if target.is_node else ""
    request = request_for(target, arguments, settings)
    names = [prefix + port.name for port in wanted]
    up = _settings.current.up if with_report else None
    outputs, page = run_request(target, request, values, names, up)
    if arguments.files or target.name in _MESH_WRITERS:
        context.extras.warn_of_loss("the file")
    context.add([value for _, value in outputs])
    named = ((name.removeprefix(prefix), value) for name, value in outputs if name)
    return Outputs({name: context.result(value) for name, value in named}), page


def call_standard(name: str, given: Mapping[str, object]) -> Any:
    """The first output of a standard graph or node. The others are not computed."""
    declaration = _engines.STANDARD.declaration(name)
    outputs, _ = call(Target(_engines.STANDARD, name, declaration), given, declaration.outputs[:1])
    return next(iter(outputs.values()), None)


def run(graph: GraphLike, /, *required: object, **arguments: object) -> Outputs:
    """Runs a graph or a node, and returns all its outputs by name.

    Parameters
    ----------
    graph
        A standard graph or a node, by name or function; a graph file; a dict of what one holds; or
        an `ff.Graph`.
    *required
        What must be given, in its order, as for the functions.
    **arguments
        Its inputs and parameters. A file's name for an output has that written too.
    """
    target = target_for(graph)
    given = target.declaration.by_name(required, arguments)
    return call(target, given, target.declaration.outputs)[0]
