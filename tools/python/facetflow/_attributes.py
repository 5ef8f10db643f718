"""Arrays by name, to and from the columns of single numbers in which a mesh keeps them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from . import _core
from ._arrays import Array, Integers, array_of, packed, starts_of
from ._errors import UsageError

Channel = Literal["colors", "normals", "uv"]

# The columns by which filters and files know these, and their roles in VTK's files.
_CHANNELS: dict[Channel, tuple[list[str], str]] = {
    "colors": (["red", "green", "blue", "alpha"], "Scalars"),
    "normals": (["nx", "ny", "nz"], "Normals"),
    "uv": (["s", "t"], "TCoords"),
}
_RESERVED = {False: {"x", "y", "z"}, True: {"vertex_indices", "vertex_index", "texcoord"}}
# Single arrays with all the names of one of these would be taken for colours, normals or UVs.
_TELLING_NAMES = [
    ("red", "green", "blue"),
    ("r", "g", "b"),
    ("diffuse_red", "diffuse_green", "diffuse_blue"),
    ("nx", "ny", "nz"),
    ("s", "t"),
    ("u", "v"),
    ("texture_u", "texture_v"),
    ("texture_s", "texture_t"),
]
_MOST_COLUMNS = 4096


@dataclass(frozen=True)
class Attribute:
    name: str
    values: Array
    of_faces: bool = False
    channel: Channel | None = None
    columns: tuple[str, ...] = ()  # Those that hold it, once it is in a mesh.

    @property
    def key(self) -> tuple[bool, str]:
        return self.of_faces, self.name

    def __str__(self) -> str:
        return f"the {'face' if self.of_faces else 'vertex'} attribute {self.name!r}"


def named(name: object, given: object, of_faces: bool) -> Attribute:
    """One that is called "colors", "normals" or "uv" is taken for what its name says."""
    if not isinstance(name, str) or not name:
        raise UsageError(f"an attribute's name must be text, but is {name!r}")
    values = array_of(given, f"the attribute {name!r}")
    return Attribute(name, values, of_faces, next((c for c in _CHANNELS if c == name), None))


def objection(attribute: Attribute, rows: int) -> str | None:
    """Why a mesh with so many vertices or faces cannot hold it."""
    values = attribute.values
    if values.ndim == 0 or len(values) != rows:
        return f"must have {rows} rows, but has the shape {values.shape}"
    if not 0 < math.prod(values.shape[1:]) <= _MOST_COLUMNS:
        return f"must have 1 to {_MOST_COLUMNS} values in a row, but has the shape {values.shape}"
    if values.dtype.kind == "O" and all(isinstance(item, str) for item in values.flat):
        return None
    if values.dtype.kind not in "biufUST":
        return f"must hold real numbers or text, but has the dtype {values.dtype}"
    return None


def _storable(attribute: Attribute) -> tuple[Array, Channel | None]:
    """A table in a type that files have, and the channel that it is fit for."""
    table = attribute.values.reshape(len(attribute.values), -1)
    kind, width = table.dtype.kind, table.shape[1]
    if kind == "b":
        return table.astype(np.uint8), None
    if kind not in "iuf":
        return table, None
    size = min(max(table.dtype.itemsize, 4), 8) if kind == "f" else table.dtype.itemsize
    table = table.astype(f"={kind}{size}", copy=False)
    channel = attribute.channel
    if channel == "colors" and width in (3, 4):
        is_bytes = kind != "f" and size > 2 and table.min() >= 0 and table.max() <= 255
        return table.astype(np.uint8) if is_bytes else table, channel
    if (channel, width) in [("normals", 3), ("uv", 0 if attribute.of_faces else 2)]:
        return table if kind == "f" else table.astype(np.float64), channel
    return table, None


def _column_names(attribute: Attribute, width: int, taken: set[str]) -> list[str]:
    stem = re.sub(r"[\x00-\x1f]", "_", attribute.name)
    suffixes = {1: [""], 3: ["_x", "_y", "_z"]}.get(width, [f"_{k}" for k in range(width)])
    while any(stem + suffix in taken for suffix in suffixes):
        stem += "_"
    return [stem + suffix for suffix in suffixes]


def _add(draft: _core.Draft, attribute: Attribute, taken: set[str], avoided: set[str]) -> None:
    table, channel = _storable(attribute)
    width, of_faces = table.shape[1], attribute.of_faces
    names, role = _CHANNELS[channel] if channel else ([], "")
    names = names[:width]
    if not names or taken.intersection(names):
        names, role = _column_names(attribute, width, taken | avoided), ""
    taken.update(names)
    is_text = table.dtype.kind not in "iuf"
    for name, column in zip(names, table.T, strict=True):
        if is_text:
            texts = [
                t if isinstance(t, bytes) else t.encode(errors="surrogateescape") for t in column
            ]
            content = np.frombuffer(b"".join(texts) + b"\0", np.uint8)[:-1]
            draft.add_column(of_faces, name, content, starts_of([len(text) for text in texts]))
        else:
            draft.add_column(of_faces, name, packed(column, column.dtype), None)
    # Without a layout, colours go to VTK's files as the bytes that its readers know.
    if not (attribute.name == channel == "colors" and table.dtype != np.uint8):
        dtype = "U" if is_text else attribute.values.dtype.str
        form = " ".join(map(str, [dtype, *attribute.values.shape[1:]]))
        draft.add_layout(of_faces, attribute.name, role, names, form)


def add(draft: _core.Draft, attributes: Sequence[Attribute], beside: Sequence[Attribute]) -> None:
    for of_faces in (False, True):
        own = [attribute for attribute in attributes if attribute.of_faces == of_faces]
        taken = {name for other in beside if other.of_faces == of_faces for name in other.columns}
        names = taken | {attribute.name for attribute in own}
        avoided = _RESERVED[of_faces].union(*(n for n in _TELLING_NAMES if names.issuperset(n)))
        # Colours and the like get their usual columns first.
        for attribute in sorted(own, key=lambda attribute: attribute.channel is None):
            _add(draft, attribute, taken, avoided)


def _lists(values: Array, starts: Integers, is_text: bool) -> Array:
    rows = np.split(values, starts[1:-1])
    if is_text:
        return np.array([row.tobytes().decode(errors="surrogateescape") for row in rows])
    if len(set(map(len, rows))) == 1:
        return values.reshape(len(rows), len(rows[0]))
    return np.fromiter(rows, object, len(rows))


def _restored(values: Array, form: str) -> Array:
    """As the caller had it, unless work on the mesh has given it values that would not fit."""
    dtype, *sizes = form.split() or [""]
    shape = tuple(map(int, sizes))
    if not dtype or math.prod(shape) != math.prod(values.shape[1:]):
        return values
    values = values.reshape(len(values), *shape)
    if values.dtype.kind not in "iuf" or dtype == "U":
        return values
    with np.errstate(all="ignore"):
        cast = values.astype(dtype, copy=False)
    return cast if cast is values or np.array_equal(cast, values, equal_nan=True) else values


def _groups(columns: _core.Columns) -> Iterator[tuple[str, list[str]]]:
    """The names that arrays may have, with their columns, from the most to the least likely."""
    table, layouts, channels = columns
    yield from ((name, own) for name, own, _ in layouts)
    yield from channels
    for name, _, _ in table:
        if name.endswith("_x"):
            yield name[:-2], [name[:-1] + axis for axis in "xyz"]
    yield from ((name, [name]) for name, _, _ in table)


def _joined(columns: _core.Columns, of_faces: bool) -> Iterator[Attribute]:
    table, layouts, channels = columns
    left = {name: (values, starts) for name, values, starts in table}
    forms = {(name, *own): form for name, own, form in layouts}
    names: set[str] = set()
    for name, own in _groups(columns):
        if not own or not left.keys() >= set(own):
            continue
        form = forms.get((name, *own))
        is_laid_out = form is not None
        if len(own) > 1 and not is_laid_out and any(left[c][1] is not None for c in own):
            continue
        parts = [
            values if starts is None else _lists(values, starts, is_laid_out)
            for values, starts in map(left.pop, own)
        ]
        channel = next((c for c in _CHANNELS if (c, own) in channels), None)
        while name in names:
            name += "_"
        names.add(name)
        values = parts[0] if len(parts) == 1 else np.stack(parts, axis=1)
        values = _restored(values, form or "")
        yield Attribute(name, values, of_faces, channel, tuple(own))


def attributes_of(mesh: _core.Held) -> list[Attribute]:
    by_vertex, by_face = _core.columns_of(mesh)
    attributes = [*_joined(by_vertex, False), *_joined(by_face, True)]
    is_free = all(a.channel != "uv" and a.key != (False, "uv") for a in attributes)
    if is_free and len(uvs := _core.uvs_of_corners(mesh)):
        attributes.append(Attribute("uv", uvs.reshape(-1, 3)[:, :2].copy(), channel="uv"))
    return attributes


def color_fractions(colors: Array) -> Array:
    """From 0 to 1, and white where a row has none."""
    if colors.dtype.kind in "iu":
        return colors / (65535 if colors.dtype == np.uint16 else 255)
    return np.nan_to_num(colors / (255 if (colors > 1).any() else 1), nan=1)


def color_bytes(colors: Array) -> Array:
    if colors.dtype == np.uint8:
        return colors
    rounded: Array = np.rint(255 * color_fractions(colors).clip(0, 1))
    return rounded.astype(np.uint8)
