"""A declaration as Python spells it: annotations, defaults and a docstring."""

import inspect
import json
import re
import textwrap
from collections.abc import Sequence

from ._declarations import FIELDS, MATRICES, PICTURE_FILES, Declaration, Port, item_type

_PLAIN = {
    "boolean": "bool",
    "integer": "int",
    "number": "float",
    "amount": "int | str",
    "text": "str",
}
_BY_TRIANGLE = ("face_scalars", "face_points", "face_vectors")


class _Source(str):
    """An annotation, which shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _taken(wire: str) -> str:
    if item := item_type(wire):
        return f"Sequence[{_taken(item)}]" + (
            " | ArrayLike" if item in ("number", "integer") else ""
        )
    if wire in FIELDS:
        return "ArrayLike | StrPath" if wire in ("selection", "edge_selection") else "ArrayLike"
    if wire in MATRICES:
        return "Value | SparseMatrix"
    others = {"mesh": "MeshLike", "scales": "Value | StrPath", "list": "Sequence[Any]"}
    return "StrPath" if wire.endswith("_file") else (_PLAIN | others).get(wire, "Value")


def _given(wire: str) -> str:
    if item := item_type(wire):
        return f"list[{_given(item)}]"
    if wire in FIELDS:
        return "NDArray[np.bool_]" if FIELDS[wire].is_selection else "NDArray[np.float64]"
    return "str" if wire.endswith("_file") else (_PLAIN | {"mesh": "Mesh"}).get(wire, "Value")


def _annotation(port: Port) -> str:
    is_word = port.choices and list(port.types) == ["text"]
    options = [f"Literal{list(port.choices)}"] if is_word else list(map(_taken, port.types))
    either = " | ".join(dict.fromkeys(options)) or "Any"
    either = f"Mapping[str, {either}]" if port.is_map else either
    return either if port.required or port.default_text or either == "Any" else either + " | None"


def _default(port: Port) -> object:
    if not port.default_text or list(port.types) == ["text"]:
        return port.default_text or None

    def as_json(word: re.Match[str]) -> str:
        is_json = re.fullmatch(r"true|false|-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?", word[0])
        return word[0] if is_json else json.dumps(word[0])

    return json.loads(
        re.sub(r"[^\s\[\]{},:]([^\[\]{},:]*[^\s\[\]{},:])?", as_json, port.default_text)
    )


def _result(outputs: Sequence[Port]) -> str:
    if not outputs:
        return "None"
    options = set(map(_given, outputs[0].types))
    return options.pop() if len(options) == 1 else "Any"


def signature_of(declaration: Declaration) -> inspect.Signature:
    """What must be given may go by position, and the rest only by name."""
    parameters = [
        inspect.Parameter(
            port.argument,
            inspect.Parameter.POSITIONAL_OR_KEYWORD
            if port.required
            else inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if port.required else _default(port),
            annotation=_Source(_annotation(port)),
        )
        for port in sorted(declaration.inputs, key=lambda port: not port.required)
    ]
    if file := PICTURE_FILES.get(declaration.name):
        optional = _Source("StrPath | None")
        parameters = [
            p.replace(default=None, annotation=optional) if p.name == file else p
            for p in parameters
        ]
        return inspect.Signature(parameters, return_annotation=_Source("Any"))
    return inspect.Signature(parameters, return_annotation=_Source(_result(declaration.outputs)))


def _entry(name: str, port: Port) -> list[str]:
    kinds = " or ".join(port.types)
    kinds = f"dict of {kinds}" if port.is_map else kinds
    heading = textwrap.wrap(f"{name} : {kinds}" if kinds else name, 88, subsequent_indent=" " * 8)
    return heading + textwrap.wrap(port.help, 88, initial_indent=" " * 4, subsequent_indent=" " * 4)


def docstring_of(declaration: Declaration) -> str:
    lines = textwrap.wrap(declaration.summary, 88)
    if declaration.details:
        lines += ["", *textwrap.wrap(declaration.details, 88)]
    if file := PICTURE_FILES.get(declaration.name):
        lines += ["", f"Without `{file}`, it returns an `ff.Picture`, which a notebook shows."]
    if declaration.inputs:
        lines += ["", "Parameters", "----------"]
    for port in sorted(declaration.inputs, key=lambda port: not port.required):
        lines += _entry(port.argument, port)
    for index, port in enumerate(declaration.outputs):
        if index == 0:
            lines += ["", "Returns", "-------"]
        if index == 1:
            lines += ["", "Notes", "-----", f'ff.run("{declaration.name}", ...) also gives:', ""]
        lines += _entry(port.name, port)
        is_by_face = port.types and all(wire in _BY_TRIANGLE for wire in port.types)
        if index == 0 and is_by_face and "polygon" not in port.help:
            lines.append("    The row of a polygon is the mean of its triangles.")
    return "\n".join(lines)
