"""Builds a graph from Python, one line for each node."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from . import _core
from ._calls import target_for
from ._data import Data, data_of, path_of
from ._declarations import Declaration, Port
from ._errors import UsageError, kind_of, warn
from ._saving import save
from ._yaml import yaml_of

_TEXTS = {"text", "input_file", "output_file"}
_CHOOSE = Declaration("choose", "", "", [Port("by", []), Port("cases", [])], [Port("value", [])])


class Ref:
    """Stands for an input, a parameter or a node. An attribute or key is one of its outputs."""

    __module__ = "facetflow"

    def __init__(self, text: str, outputs: list[str] | None = None) -> None:
        self._text = text
        self._outputs = outputs  # None if they are not known.

    def __getitem__(self, name: str) -> Ref:
        if not isinstance(name, str):
            raise UsageError(
                f"an output goes by its name; for an entry of {self._text}, add a pick"
            )
        if self._outputs is not None and name not in self._outputs:
            hint = _core.suggest(name, self._outputs, "outputs")
            raise UsageError(f"{self._text} has no output {name!r}; {hint}")
        return Ref(f"{self._text}.{name}", [])

    def __getattr__(self, name: str) -> Ref:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __repr__(self) -> str:
        return f"<facetflow.Ref to {self._text}>"


def _written(given: object, name: str, is_text: bool = False) -> Data:
    """A value as a graph file has it. In a place for text, a name needs its `$`."""
    if isinstance(given, Ref):
        return "$" + given._text.removeprefix("$") if is_text else given._text
    if isinstance(given, Mapping):
        return {str(key): _written(item, f"{name}.{key}") for key, item in given.items()}
    if isinstance(given, list | tuple):
        return [_written(item, f"{name}[{i}]", is_text) for i, item in enumerate(given)]
    if hasattr(given, "points") or getattr(given, "ndim", 0) > 1:
        raise UsageError(f"a graph cannot hold {kind_of(given)}; give {name} an input of the graph")
    data = data_of(given, name)
    return "$" + data if isinstance(data, str) and data.startswith("$") else data


def _check_name(name: object, taken: Mapping[str, Data]) -> None:
    if not isinstance(name, str):
        raise UsageError(f"a name goes first, but this is {kind_of(name)}")
    if re.fullmatch(r"[-+\d.]+(e[-+]?\d+)?|true|false", name):
        raise UsageError(f"{name!r} would be read as a value, so it cannot be a name")
    if name in taken:
        raise UsageError(f"the name {name!r} is taken")


class _Nodes:
    def __init__(self, paths: list[str]) -> None:
        self._nodes: dict[str, Data] = {}
        self._paths = paths  # Those of the whole graph's files.

    def add(
        self,
        name: str,
        type: str | os.PathLike[str] | Callable[..., object],
        /,
        *required: object,
        **settings: object,
    ) -> Ref:
        """Adds a node. Its type is a function or its name, a graph file, or "choose".

        The arguments are those of the function, with a Ref for each wire.
        """
        _check_name(name, self._nodes)
        if type in ("map", "repeat"):
            raise UsageError(f"a loop is added with the method {type}")
        target = None if type == "choose" else target_for(type)
        if target is not None and target.document is not None:
            raise UsageError("a graph becomes a node by its file; save it first")
        declaration = target.declaration if target else _CHOOSE
        node: dict[str, Data] = {"type": target.name if target else "choose"}
        for key, value in declaration.by_name(required, settings).items():
            port = declaration.inputs_by_name.get(key, Port(key, []) if key == "expose" else None)
            if port is None:
                hint = _core.suggest(
                    key, [port.argument for port in declaration.inputs], "arguments"
                )
                raise UsageError(f"{declaration.name} has no argument {key!r}; {hint}")
            if value is not None:
                is_text = bool(port.types) and set(port.types) <= _TEXTS
                node[port.name] = _written(value, key, is_text)
            if isinstance(value, str | os.PathLike) and "".join(port.types).endswith("_file"):
                self._paths.append(os.fspath(value))
        if target is not None and target.name not in target.engines.names:
            self._paths.append(target.name)
        self._nodes[name] = node
        return Ref(name, [port.name for port in declaration.outputs])

    def map(
        self,
        name: str,
        /,
        *,
        over: Mapping[str, object] | None = None,
        grid: Mapping[str, object] | None = None,
    ) -> Loop:
        """Adds a loop that runs for each entry of the lists, or with `grid` each combination."""
        return self._add_loop(name, "map", over=over, grid=grid)

    def repeat(
        self,
        name: str,
        /,
        *,
        times: int | Ref | None = None,
        over: Mapping[str, object] | None = None,
        start: Mapping[str, object] | None = None,
    ) -> Loop:
        """Adds a loop that carries the values in `start` from round to round."""
        return self._add_loop(name, "repeat", times=times, over=over, start=start)

    def _add_loop(self, name: str, kind: str, **keys: object) -> Loop:
        _check_name(name, self._nodes)
        node = {key: _written(value, key) for key, value in keys.items() if value is not None}
        loop = Loop(name, {"type": kind, **node}, self._paths)
        self._nodes[name] = loop._node
        return loop


class Loop(_Nodes):
    """The body of a `map` or `repeat`. `loop["name"]` is one of its variables, or "seconds"."""

    __module__ = "facetflow"

    def __init__(self, name: str, node: dict[str, Data], paths: list[str]) -> None:
        super().__init__(paths)
        self._name = name
        self._node: dict[str, Any] = {**node, "nodes": self._nodes}

    def __getitem__(self, name: str) -> Ref:
        lists = [key for kind in ("over", "grid") for key in self._node.get(kind, {})]
        known = [*lists, *self._node.get("start", {}), "seconds"]
        if name not in known:
            hint = _core.suggest(name, known, "variables")
            raise UsageError(f"{self._name} has no variable {name!r}; {hint}")
        return Ref("$" + name)

    def collect(self, name: str, value: object, /) -> Ref:
        """Keeps a value from every round. The result stands for their list, after the loop."""
        return self._give("collect", name, value)

    def carry(self, name: str, value: object, /) -> Ref:
        """Gives a value of `start` its next. The result stands for its last, after the loop."""
        return self._give("next", name, value)

    def until(self, switch: Ref, /) -> Ref:
        """Ends the loop after the round in which this holds. The result counts the rounds."""
        self._node["until"] = _written(switch, "until")
        return Ref(f"{self._name}.rounds", [])

    def _give(self, key: str, name: str, value: object) -> Ref:
        _check_name(name, self._node.get(key, {}))
        self._node.setdefault(key, {})[name] = _written(value, name)
        return Ref(f"{self._name}.{name}", [])


class Graph(_Nodes):
    """A graph in the making. `ff.run`, `ff.draw` and `ff.report` take it, and `save` writes it.

    Parameters
    ----------
    description
        One sentence, for listings and drawings.
    """

    __module__ = "facetflow"

    def __init__(self, description: str = "") -> None:
        super().__init__([])
        self._description = description
        self._moves: Data = None
        self._sections: dict[str, dict[str, Data]] = {"inputs": {}, "params": {}, "outputs": {}}

    def input(
        self, name: str = "input", type: str = "mesh", *, help: str = "", optional: bool = False
    ) -> Ref:
        """Adds an input. Its type is that of a wire, such as "selection"."""
        self._declare("inputs", name, "type", type, help=help or None, optional=optional or None)
        return Ref(name, [])

    def param(self, name: str, default: object = None, **details: object) -> Ref:
        """Adds a parameter. The details are those of a graph file: help, min, max, choices, …."""
        self._declare("params", name, "default", data_of(default, name), **details)
        return Ref("$" + name)

    def output(self, name: str, value: object, /, *, help: str = "") -> None:
        """Adds an output. The one called "output" is what the graph stands for as a node."""
        self._declare("outputs", name, "from", _written(value, name), help=help or None)

    def moves(self, mesh: Ref, /) -> Ref:
        """Gives the graph limits and the check for damage. The result stands for the limits."""
        self._moves = _written(mesh, "moves")
        return Ref("allowed")

    def _declare(self, section: str, name: str, key: str, value: Data, **details: object) -> None:
        for taken in self._sections.values():
            _check_name(name, taken)
        more = {word: data_of(item, word) for word, item in details.items() if item is not None}
        if value is not None:
            more = {key: value, **more}
        is_short = list(more) == [key] and not isinstance(value, dict)
        self._sections[section][name] = value if is_short else more

    def to_dict(self) -> dict[str, Any]:
        """What its file holds, with text for each number."""
        inputs, params, outputs = self._sections.values()
        whole = {
            "version": "1",
            "description": self._description,
            "inputs": inputs,
            "params": params,
        }
        rest = {"moves": self._moves, "nodes": self._nodes, "outputs": outputs}
        copy: Any = data_of({key: item for key, item in {**whole, **rest}.items() if item}, "graph")
        return dict(copy)

    def to_yaml(self) -> str:
        """The text of its file."""
        return yaml_of(self.to_dict())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Checks it, and writes it as .yaml. Relative paths in it then start from that file."""
        target = target_for(self)
        with target.engines.borrow() as engine:
            engine.graph(_core.request(target.name, target.document, {}, {}), True)
        name = path_of(path, "path")
        save(self.to_yaml().encode(errors="surrogateescape"), name, ".yaml", ".yml")
        relative = [own for own in self._paths if not os.path.isabs(own)]
        if relative and not os.path.samefile(os.path.dirname(name) or os.curdir, os.curdir):
            warn(f"in {name}, relative paths such as {relative[0]} start from that file's folder")

    def __repr__(self) -> str:
        return f"<facetflow.Graph of {', '.join(self._nodes) or 'no nodes'}>"
