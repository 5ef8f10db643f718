"""A function's annotations and docstring, as the declaration of a node."""

import inspect
import keyword
import re
import types
import typing
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from ._declarations import Declaration, Port, is_literal, item_type
from ._errors import UsageError, kind_of
from ._mesh import Mesh
from ._value import Value

_WIRES: dict[object, str] = {
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "text",
    Mesh: "mesh",
}
_ADVICE = (
    "use ff.Mesh, float, int, bool, str, a Literal of words, a field such as ff.VertexScalars, "
    "ff.InputFile, ff.OutputFile, or a list of one of them"
)


def _wire(hint: Any, what: str) -> str:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        base = typing.get_origin(arguments[0]) or arguments[0]
        if base in (np.ndarray, Path, Value) and isinstance(arguments[1], str):
            return arguments[1]
        return _wire(arguments[0], what)
    if origin in (list, Sequence) and arguments:
        return f"list<{_wire(arguments[0], what)}>"
    if origin is Literal and all(isinstance(word, str) for word in arguments):
        return "text"
    if isinstance(hint, type) and hint in _WIRES:
        return _WIRES[hint]
    raise UsageError(
        f"{what} is {inspect.formatannotation(hint)}, which no wire carries; {_ADVICE}"
    )


def literal_of(given: Any, wire: str, what: str) -> object:
    """As exactly the Python type that stands for a wire of numbers, text or lists of them."""
    if hasattr(given, "tolist"):
        given = given.tolist()
    if (item := item_type(wire)) and isinstance(given, list | tuple | range):
        return [literal_of(entry, item, f"{what}[{i}]") for i, entry in enumerate(given)]
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    if wire == "number" and is_number:
        return float(given)
    if wire == "integer" and is_number and abs(given) < 2**31 and given == int(given):
        return int(given)
    if (wire, type(given)) == ("boolean", bool) or (wire == "text" and isinstance(given, str)):
        return given
    if wire.endswith("_file") and isinstance(given, str | Path):
        return str(given)
    shown = repr(given) if is_number else kind_of(given)
    raise UsageError(f"{what} must be of type {wire}, but is {shown}")


def _input(parameter: inspect.Parameter, hint: Any, what: str) -> Port:
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        raise UsageError(f"{what} takes any number of values, but a node's ports are fixed")
    if hint is None:
        raise UsageError(f"{what} has no annotation; {_ADVICE}")
    options = [option for option in typing.get_args(hint) if option is not types.NoneType]
    is_optional = typing.get_origin(hint) in (typing.Union, types.UnionType) and len(options) == 1
    hint = options[0] if is_optional else hint
    wire = _wire(hint, what)
    has_default = parameter.default is not parameter.empty
    default = None
    if has_default and parameter.default is not None and is_literal(wire):
        default = literal_of(parameter.default, wire, f"the default of {what}")
    choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    if choices and default not in (None, *choices):
        raise UsageError(f"the default of {what} is not among its choices")
    name = parameter.name
    return Port(
        name[:-1] if keyword.iskeyword(name[:-1]) and name.endswith("_") else name,
        [wire],
        is_param=is_literal(wire),
        required=not (has_default or is_optional),
        default=default,
        choices=choices,
    )


def is_record(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, tuple) and hasattr(hint, "_fields")


def _hints(annotated: Any, name: str) -> dict[str, Any]:
    try:
        return typing.get_type_hints(annotated, include_extras=True)
    except NameError as error:
        raise UsageError(f"{name}: an annotation cannot be found in its module: {error}") from None


def _outputs(hint: Any, name: str) -> list[Port]:
    if hint is None:
        raise UsageError(
            f"{name} does not say what it returns; add an annotation such as -> ff.Mesh"
        )
    if hint is types.NoneType:
        return []
    if typing.get_origin(hint) is tuple:
        raise UsageError(f"{name} has several outputs, which need names; return a NamedTuple")
    fields = _hints(hint, name) if is_record(hint) else {"output": hint}
    return [Port(key, [_wire(own, f"the output {key!r} of {name}")]) for key, own in fields.items()]


def _help(text: str, name: str) -> str:
    """From a docstring in the style of NumPy, Google or Sphinx."""
    forms = [
        rf"^{name}(?: :.*)?\n((?:[ \t]+.+\n?)+)",
        rf"^([ \t]+){name}(?: \(.*\))?: (.+(?:\n\1[ \t]+.+)*)",
        rf"^:param {name}: (.+(?:\n[ \t]+.+)*)",
    ]
    found = next((m for form in forms if (m := re.search(form, text, re.MULTILINE))), None)
    return " ".join(found.groups()[-1].split()) if found else ""


def declaration_of(function: Callable[..., object], name: str) -> tuple[Declaration, bool]:
    """Also whether the function returns a tuple of outputs."""
    hints = _hints(function, name)
    text = inspect.getdoc(function) or f"The Python function {name}."
    inputs = [
        _input(parameter, hints.get(key), f"the argument {key!r} of {name}")
        for key, parameter in inspect.signature(function).parameters.items()
    ]
    prose = re.split(r"^(?:\w+\n-{3,}|(?:Args|Returns|Raises):$|:\w+.*:)", text, flags=re.MULTILINE)
    summary, _, details = prose[0].strip().partition("\n\n")
    declaration = Declaration(
        name,
        " ".join(summary.split()) or f"The Python function {name}.",
        " ".join(details.split()),
        [replace(port, help=_help(text, port.argument)) for port in inputs],
        [
            replace(port, help=_help(text, port.name))
            for port in _outputs(hints.get("return"), name)
        ],
    )
    return declaration, is_record(hints.get("return"))
