"""Callers' arrays, of any dtype and layout, as those that the core takes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import UsageError, kind_of

Array = NDArray[Any]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def array_of(given: object, name: str) -> Array:
    """What is masked becomes NaN, or False."""
    if hasattr(given, "mask") and np.ma.is_masked(given):
        masked: Any = given
        return np.asarray(
            masked.filled(False) if masked.dtype == bool else masked.astype(float).filled(np.nan)
        )
    try:
        return np.asarray(given)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{name} is not an array: {error}") from None


def numbers_of(given: object, name: str) -> Array:
    array = array_of(given, name)
    if array.ndim == 0:
        raise UsageError(f"{name} must be an array, but is {kind_of(given)}")
    if array.dtype.kind == "O":
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise UsageError(f"{name} must hold numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise UsageError(f"{name} must hold real numbers, but has the dtype {array.dtype}")
    return array


def packed(array: Array, dtype: DTypeLike) -> Array:
    """Contiguous and aligned. It is copied only if it must be."""
    return np.require(array, dtype, ["C", "A", "E"])


def doubles(array: Array) -> Floats:
    return packed(array, np.float64)


def points_of(given: object, count: int | None = None) -> Floats:
    array = numbers_of(given, "points")
    if array.ndim != 2 or array.shape[1] != 3 or count not in (None, len(array)):
        raise UsageError(f"points must have the shape ({count or 'n'}, 3), but has {array.shape}")
    return doubles(array)


def indices_of(array: Array, name: str) -> Array:
    """As 32 or 64 bits with a sign."""
    if array.dtype.kind == "b":
        raise UsageError(f"{name} must hold indices, but has the dtype bool")
    if array.dtype.kind == "f" or (array.dtype.kind == "u" and array.dtype.itemsize == 8):
        exact = array.astype(np.float64)
        if len(unfit := array[~((np.abs(exact) < 2.0**62) & (exact == np.trunc(exact)))]):
            raise UsageError(f"{name} must hold indices, but has {unfit[0]}")
    return packed(array, np.int32 if array.dtype == np.int32 else np.int64)


def starts_of(lengths: Array | Sequence[int]) -> Integers:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def _is_ragged(given: object) -> bool:
    of_objects = isinstance(given, np.ndarray) and given.dtype == object and given.ndim == 1
    if not (of_objects or isinstance(given, list | tuple)):
        return False
    faces: Any = given
    try:
        return len(set(map(len, faces))) > 1 or (of_objects and len(faces) > 0)
    except TypeError:
        return False


def _starts_with_counts(faces: Array) -> bool:
    """Whether the rows are VTK's, as [3, a, b, c], and not polygons around that one vertex."""
    count = faces.shape[1] - 1
    if count < 3 or not (faces[:, 0] == count).all():
        return False
    # Around one vertex, no polygon has it twice, and each edge leaves it and comes back once.
    has_twice = bool((faces[:, 1:] == count).any())
    return has_twice or any(len(np.unique(faces[:, k])) < len(faces) for k in (1, -1))


def _cells_of(flat: Array) -> tuple[Array, Integers] | None:
    """The corners and starts, if it is VTK's flat list: each face's count, and then its corners."""
    first = int(flat[0])
    if first >= 3 and len(flat) % (first + 1) == 0 and (flat[:: first + 1] == first).all():
        places = list(range(0, len(flat), first + 1))
    else:
        numbers, places, place = flat.tolist(), [], 0
        while place < len(numbers) and numbers[place] >= 3:
            places.append(place)
            place += numbers[place] + 1
        if place != len(numbers):
            return None
    return np.delete(flat, places), starts_of(flat[places])


def corners_of(given: Any) -> tuple[Array, Integers | None]:
    """The vertices of all faces; and unless those are triangles, where each starts."""
    if _is_ragged(given):
        corners = numbers_of([vertex for face in given for vertex in face], "faces")
        if corners.ndim != 1:
            raise UsageError("faces must hold one list of indices for each face")
        return indices_of(corners, "faces"), starts_of([len(face) for face in given])
    array = numbers_of(given, "faces")
    if array.ndim == 1 and array.size > 0 and (cells := _cells_of(indices_of(array, "faces"))):
        return cells
    if array.size > 0 and (array.ndim != 2 or array.shape[1] < 3):
        raise UsageError(f"faces must have the shape (n, 3), or wider, but has {array.shape}")
    faces = indices_of(array, "faces")
    if array.size > 0 and _starts_with_counts(faces):
        faces = packed(faces[:, 1:], faces.dtype)
    if array.size == 0 or faces.shape[1] == 3:
        return faces.reshape(-1), None
    # A polygon with fewer corners than the widest ends in -1.
    used = np.logical_or.accumulate(faces[:, ::-1] != -1, axis=1)[:, ::-1]
    used[:, :3] = True
    return faces[used], starts_of(used.sum(axis=1))


def padded(corners: Integers, starts: Integers) -> Integers:
    """The reverse: a row for each face."""
    lengths = np.diff(starts)
    width = int(lengths.max())
    if len(corners) == width * len(lengths):
        return corners.reshape(-1, width)
    faces = np.full((len(lengths), width), -1, np.int64)
    faces[np.arange(width) < lengths[:, None]] = corners
    return faces


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
