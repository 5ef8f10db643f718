"""Callers' objects as values on wires, and back."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from . import _arrays, _core, _fields, _libraries, _matrices
from ._core import Held
from ._data import Data, data_of, path_of
from ._declarations import FIELDS, MATRICES, is_literal, item_type
from ._errors import UsageError, kind_of
from ._mesh import Mesh
from ._parts import Extras
from ._value import Value

# Reads a file as a value of a type; for some types, on a mesh.
Reader = Callable[[str, object, Mesh | None], object]

_PATHS = (str, bytes, os.PathLike)
_WEIGHTS = ("vertex_scalars", "face_scalars", "selection")


def _item_types(types: Sequence[str]) -> list[str]:
    return [item for wire in types if (item := item_type(wire))]


def with_meshes(given: object, types: Sequence[str], read: Reader | None) -> object:
    """With a Mesh for whatever stands for one. Fields need them, so this comes first."""
    if given is None or isinstance(given, Value | int | float | np.ndarray):
        return given
    if isinstance(given, _PATHS):
        is_file = list(types) in (["mesh"], ["scales"])
        return read(types[0], given, None) if read and is_file else given
    if isinstance(given, list | tuple):
        if list(types) == ["mesh"] and len(given) == 2:
            return Mesh(*given)
        items = _item_types(types)
        if "mesh" in items or (not types and given and not isinstance(given[0], list | tuple)):
            return [with_meshes(item, items, read) for item in given]
        return given
    return Mesh(given) if _libraries.reader_for(given) else given


def _within(values: Iterable[object]) -> Iterator[object]:
    for value in values:
        if isinstance(value, list | tuple):
            if value and isinstance(value[0], Value | np.ndarray | Held):
                yield from value
        else:
            yield value


class Context:
    """The meshes of one call, which give its arrays their meaning."""

    def __init__(self, values: Iterable[object], read: Reader | None = None) -> None:
        self._read = read
        self.frames: list[Held] = []
        self.extras = Extras()
        self.add(list(values))

    def add(self, values: Sequence[object]) -> None:
        beside = []
        for value in _within(values):
            held = value._held if isinstance(value, Value) else value
            if isinstance(held, Held) and held.type in ("mesh", "scales"):
                if isinstance(value, Value) and not self.frames:
                    self.extras = value._extras
                self.frames.append(held if held.type == "mesh" else _core.original_of(held))
            elif isinstance(value, Value) and value._frame is not None:
                beside.append(value._frame)
        self.frames += beside
        if not self.frames:
            self.frames = [f for value in _within(values) if (f := _fields.frame_of(value))]

    def wire(self, given: object, types: Sequence[str], name: str) -> Held | Data:
        """For a port that takes any of `types`; or without them, any list or setting."""
        if isinstance(given, Value):
            if types and given.type not in types:
                raise UsageError(f"{name} must be {_in_words(types)}, but is a {given.type}")
            return given._held
        if _matrices.is_sparse(given) and any(wire in MATRICES for wire in types):
            return _matrices.value_of(given, types, name, self.frames)
        if list(types) in (["input_file"], ["output_file"]):
            return path_of(given, name)
        if list(types) == ["list<number>"] and (mixed := self._with_fields(given, name)):
            return mixed
        if types and all(map(is_literal, types)):
            return data_of(given, name)
        if isinstance(given, _PATHS) and self._read and not any(map(is_literal, types)):
            wire = next((wire for wire in types if _core.readers().get(wire)), None)
            if wire is not None and self.frames and self.frames[0].type == "mesh":
                given = self._read(wire, given, Mesh._of(self.frames[0], self.extras))
        if isinstance(given, list | tuple) and (wire := self._list_type(given, types)):
            items = [self.wire(item, [wire], f"{name}[{i}]") for i, item in enumerate(given)]
            return _core.hold(f"list<{wire}>", items)
        if self._is_field(given, types, name):
            return _fields.field_of(given, types, name, self.frames)
        if not types or any(map(is_literal, types)):
            return data_of(given, name)
        raise UsageError(f"{name} must be {_in_words(types)}, but is {kind_of(given)}")

    def _with_fields(self, given: object, name: str) -> Held | None:
        """A list of numbers of which some are arrays, as the weights of scales may be."""
        if not self.frames or not isinstance(given, list | tuple):
            return None
        are_fields = [isinstance(item, np.ndarray) and item.size > 1 for item in given]
        if not any(are_fields):
            return None
        items: list[object] = []
        for i, (item, is_field) in enumerate(zip(given, are_fields, strict=True)):
            if is_field:
                items.append(_fields.field_of(item, _WEIGHTS, f"{name}[{i}]", self.frames))
            elif isinstance(item, numbers.Real):
                items.append(float(item))
            else:
                raise UsageError(
                    f"{name}[{i}] must be a number or an array, but is {kind_of(item)}"
                )
        return _core.hold("list<any>", items)

    def _list_type(self, given: Sequence[object], types: Sequence[str]) -> str | None:
        """The type of its items, if it is a list of what no graph file can spell."""
        options = [wire for wire in _item_types(types) if not is_literal(wire)]
        if options or types or not given:
            return next(iter(options), None)
        return given[0].type if isinstance(given[0], Value) else _fields.type_of(given[0])

    def _is_field(self, given: object, types: Sequence[str], name: str) -> bool:
        if not any(wire in FIELDS for wire in types):
            return False
        if not any(map(is_literal, types)):
            return True
        # The port takes lists too. A vector of three, or a list beside no mesh, is one of those.
        if not hasattr(given, "__array__") and not (
            self.frames and isinstance(given, list | tuple)
        ):
            return False
        array = _arrays.array_of(given, name)
        if array.ndim == 0 or array.dtype.kind not in "biuf":
            return False
        if not self.frames:
            return array.size > 0 and (array.shape != (3,) or "vertex_points" not in types)
        return array.ndim > 1 or _fields.match(given, array, types, self.frames) is not None

    def result(self, value: object) -> Any:
        """What the core gave, for the caller."""
        if isinstance(value, list):
            return [self.result(item) for item in value]
        if not isinstance(value, Held):
            return value
        if value.type in FIELDS:
            return _fields.array_of(value, self.frames)
        if value.type in MATRICES:
            meshes = (f for f in self.frames if f.type == "mesh" and _core.belongs_to(value, f))
            return Value._of(value, self.extras, next(meshes, None))
        return (Mesh if value.type == "mesh" else Value)._of(value, self.extras)


def entries_of(given: object, name: str) -> Mapping[Any, object]:
    if not isinstance(given, Mapping):
        raise UsageError(f"{name} must be a dict of values by name, but is {kind_of(given)}")
    return given


def _in_words(types: Sequence[str]) -> str:
    if list(types) == ["mesh"]:
        return "a Mesh, a file's name, (points, faces), or a mesh of trimesh, PyVista or Open3D"
    matrix = ", or a sparse matrix" if any(wire in MATRICES for wire in types) else ""
    return "of type " + " or ".join(types) + matrix
