"""Fields as plain arrays, with a row for each vertex, edge or face in the caller's order.

A frame is the mesh that says which row is which; or for want of one, another field.
"""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import _arrays, _core
from ._arrays import Array
from ._core import Held
from ._declarations import FIELDS
from ._errors import Error, UsageError, warn


class _Origin(NamedTuple):
    array: weakref.ref[Array]
    field: Held
    frame: Held


# Rows may say less than a field: the triangles of a polygon share one. So an array that comes back
# unchanged stands for its field. These are by the arrays' ids.
_origins: dict[int, _Origin] = {}


def _rows(field: Held, frame: Held) -> Array:
    kind = FIELDS[field.type]
    rows = _core.rows_of(field, frame)
    if kind.is_selection:
        return rows > 0
    return rows.reshape(-1, 3) if kind.is_wide else rows


def array_of(field: Held, frames: Sequence[Held]) -> Array:
    frame = next((frame for frame in frames if _core.belongs_to(field, frame)), field)
    array = _rows(field, frame)
    key, forget = id(array), _origins.pop
    _origins[key] = _Origin(weakref.ref(array, lambda _: forget(key, None)), field, frame)
    return array


def frame_of(array: object) -> Held | None:
    """That of an array which a call gave."""
    origin = _origins.get(id(array))
    return origin and origin.frame


def type_of(array: object) -> str | None:
    origin = _origins.get(id(array))
    return origin and origin.field.type


def _unchanged(given: object, types: Sequence[str], frames: Sequence[Held]) -> Held | None:
    origin = _origins.get(id(given))
    if origin is None or origin.field.type not in types:
        return None
    if frames and not any(_core.belongs_to(origin.field, frame) for frame in frames):
        return None
    now = np.asarray(given)
    return origin.field if np.array_equal(now, _rows(origin.field, origin.frame), True) else None


def _is_mask(array: Array) -> bool:
    return array.dtype == bool or bool(((array == 0) | (array == 1)).all())


def match(
    given: object, array: Array, types: Sequence[str], frames: Sequence[Held]
) -> tuple[str, Held | None] | None:
    """The most likely of the types of field that fit its shape, and the frame in which it does."""

    def rank(wire: str) -> tuple[bool, bool, bool]:
        is_unlike = FIELDS[wire].is_selection != (array.dtype == bool)
        return is_unlike, wire != type_of(given), wire.endswith("vectors")

    for wire in sorted((wire for wire in types if wire in FIELDS), key=rank):
        kind = FIELDS[wire]
        if array.shape[1:] != ((3,) if kind.is_wide else ()):
            continue
        if kind.is_selection and not _is_mask(array):
            continue
        if not frames and len(array) > 0:
            return wire, None
        for frame in frames:
            if _core.row_count(frame, wire) == len(array) > 0:
                return wire, frame
    return None


def _check_range(indices: Array, count: int, name: str, plural: str) -> None:
    if len(outside := indices[(indices < 0) | (indices >= count)]):
        raise UsageError(f"{name} lists {outside[0]}, but there are {count} {plural}, from 0")


def _edges_between(pairs: Array, mesh: Held, name: str) -> Array:
    joined = _core.joined_vertices(mesh)
    _check_range(pairs, len(joined), name, "vertices")

    def codes(ends: Array) -> Array:
        low, high = np.sort(joined[ends.reshape(-1, 2)], axis=1).T
        return np.asarray(low << 32 | high)

    known, wanted = codes(_core.edges_of(mesh)), codes(pairs)
    if len(unknown := pairs[~np.isin(wanted, known)]):
        raise UsageError(f"{name} lists {unknown[0].tolist()}, but no edge joins these vertices")
    return np.isin(known, wanted)


def _listed(array: Array, types: Sequence[str], name: str, frame: Held) -> tuple[str, Array] | None:
    """A selection that is given by the numbers of its members, or of its edges' ends."""
    if array.dtype.kind not in "iu" and array.size > 0:
        return None
    if not all(wire in FIELDS and FIELDS[wire].is_selection for wire in types):
        return None
    indices = _arrays.indices_of(array, name) if array.size else np.empty(array.shape, np.int64)
    if array.shape[1:] == (2,) and "edge_selection" in types and frame.type == "mesh":
        return "edge_selection", _edges_between(indices, frame, name)
    if array.ndim != 1 or (len(array) > 2 and _is_mask(array)):  # That is one of the wrong length.
        return None
    mask = np.zeros(_core.row_count(frame, types[0]), bool)
    _check_range(indices, len(mask), name, FIELDS[types[0]].plural)
    mask[indices] = True
    return types[0], mask


def _misfit(array: Array, types: Sequence[str], name: str, frames: Sequence[Held]) -> UsageError:
    options: dict[str, None] = {}
    for wire in (wire for wire in types if wire in FIELDS):
        kind = FIELDS[wire]
        count = _core.row_count(frames[0], wire) if frames else "n"
        shape = f"({count}, 3)" if kind.is_wide else f"({count},)"
        options[f"{'booleans' if kind.is_selection else 'numbers'} {shape} on {kind.plural}"] = None
    return UsageError(f"{name} must be {' or '.join(options)}, but is {array.dtype} {array.shape}")


def field_of(given: object, types: Sequence[str], name: str, frames: Sequence[Held]) -> Held:
    """As one of `types`, in the first frame that it fits."""
    if field := _unchanged(given, types, frames):
        return field
    if isinstance(given, tuple) and len(given) == 1 and isinstance(given[0], np.ndarray):
        given = given[0]  # As np.where gives it.
    array = _arrays.numbers_of(list(given) if isinstance(given, set | frozenset) else given, name)
    if array.shape[1:] == (1,):
        array = array[:, 0]
    if not isinstance(given, set | frozenset) and (found := match(given, array, types, frames)):
        wire, frame = found
    elif frames and (listed := _listed(array, types, name, frames[0])):
        (wire, array), frame = listed, frames[0]
    else:
        raise _misfit(array, types, name, frames)
    try:
        field, overruled = _core.field_of(wire, _arrays.doubles(array), frame)
    except Error as error:
        raise UsageError(f"{name} {error}") from None
    if overruled:
        warn(f"{name} differs between copies of a vertex at a seam; {overruled} take the first's")
    return field
