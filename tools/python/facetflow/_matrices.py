"""Neighbourhoods and Laplacians as SciPy's sparse matrices, in the caller's rows, and back."""

import importlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import Array, doubles, packed
from ._core import Held
from ._declarations import MATRICES
from ._errors import Error, UsageError


def is_sparse(given: object) -> bool:
    return any(base.__module__.startswith("scipy.sparse") for base in type(given).__mro__)


def _sparse() -> Any:
    try:
        return importlib.import_module("scipy.sparse")
    except ImportError:
        raise Error("sparse matrices need SciPy: pip install scipy") from None


def _picking(columns: Array, width: int) -> Any:
    """The matrix whose product with values picks these, or zero for what is out of range."""
    rows = np.flatnonzero(columns < width)
    entries = (np.ones(len(rows)), (rows, columns[rows].astype(np.int64)))
    return _sparse().csr_array(entries, shape=(len(columns), width))


class _Maps(NamedTuple):
    """Between the caller's rows and the mesh's elements, with seams joined and polygons cut."""

    to_elements: Any
    to_rows: Any

    @staticmethod
    def of(frame: Held, wire: str) -> "_Maps":
        of_faces = MATRICES[wire] == "face_scalars"
        rows = _core.rows_of_elements(frame, of_faces)
        to_elements = _picking(rows, _core.row_count(frame, MATRICES[wire]))
        if of_faces:
            return _Maps(to_elements, to_elements.T)
        return _Maps(to_elements, _picking(_core.vertices_of_rows(frame), len(rows)))


def matrix_of(value: Held, mesh: Held | None) -> Any:
    if value.type not in MATRICES:
        raise UsageError(f"only neighbourhoods and Laplacians are matrices, and not a {value.type}")
    if mesh is None:
        raise UsageError(f"this {value.type} is not one of a mesh's vertices or faces")
    sparse = _sparse()
    starts, columns, weights = _core.rows_of_matrix(value, mesh)
    size, is_operator = len(starts) - 1, value.type == "laplacian"
    entries = weights if is_operator else np.ones(len(columns))
    own = sparse.csr_array((entries, columns.astype(np.int64), starts), shape=(size, size))
    maps = _Maps.of(mesh, value.type)
    if size != maps.to_elements.shape[0]:
        maps = _Maps(*(sparse.kron(each, np.eye(3), format="csr") for each in maps))
    matrix = sparse.csr_array(maps.to_rows @ own @ maps.to_elements)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix if is_operator else matrix.astype(bool)


def _fit(
    shape: tuple[int, ...], types: Sequence[str], name: str, frames: Sequence[Held]
) -> tuple[str, Held | None]:
    """The first of the types that a frame has as many rows for, and that frame."""
    options = [wire for wire in types if wire in MATRICES]
    if not frames and "vertex_neighborhood" in options and shape == (shape[0], shape[0]):
        return "vertex_neighborhood", None
    if not frames:
        raise UsageError(f"{name} must be a square matrix, and come with its mesh")
    for frame in frames:
        for wire in options:
            if shape == (_core.row_count(frame, MATRICES[wire]),) * 2:
                return wire, frame
    counts = {MATRICES[wire]: _core.row_count(frames[0], MATRICES[wire]) for wire in options}
    wanted = [f"({n}, {n}) by {field.partition('_')[0]}" for field, n in counts.items()]
    is_mixing = options == ["laplacian"] and shape[0] == 3 * counts["vertex_scalars"]
    advice = "; for one that mixes x, y and z, pass the Value itself" if is_mixing else ""
    raise UsageError(f"{name} must have the shape {' or '.join(wanted)}, but has {shape}{advice}")


def _check_operator(matrix: Any, name: str) -> None:
    if not np.isfinite(matrix.data.astype(np.float32)).all():
        raise UsageError(f"{name} has an entry that is not finite")
    sums = matrix.sum(axis=1)
    if len(rows := np.flatnonzero(abs(sums) > 1e-5 * abs(matrix).sum(axis=1))):
        raise UsageError(
            f"each row of {name} must sum to 0, but row {rows[0]} sums to {sums[rows[0]]:.6g}; "
            "put minus the sum of the weights on the diagonal"
        )


def value_of(given: Any, types: Sequence[str], name: str, frames: Sequence[Held]) -> Held:
    """As one of `types`, in the first frame that it fits."""
    wire, frame = _fit(given.shape, types, name, frames)
    if given.dtype.kind not in "biuf":
        raise UsageError(f"{name} must hold real numbers, but has the dtype {given.dtype}")
    matrix = _sparse().csr_array(given, dtype=np.float64, copy=True)
    matrix.check_format()
    if wire == "laplacian":
        _check_operator(matrix, name)
    else:
        matrix = (matrix != 0).astype(np.float64)
    if frame is not None:
        maps = _Maps.of(frame, wire)
        matrix = _sparse().csr_array(maps.to_elements @ matrix @ maps.to_rows)
    pattern = matrix != 0
    is_symmetric = wire == "neighborhood" and (pattern != pattern.T).nnz == 0
    arrays = packed(matrix.indptr, np.int64), packed(matrix.indices, np.uint32)
    try:
        return _core.matrix_from_rows(wire, *arrays, doubles(matrix.data), is_symmetric, frame)
    except Error as error:
        raise UsageError(f"{name} {error}") from None
