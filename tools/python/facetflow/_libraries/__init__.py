"""Other libraries' meshes. None of the libraries is imported before one of its meshes is wanted."""

from collections.abc import Callable
from typing import Any

from .._errors import UsageError
from .._parts import Parts
from . import open3d, pyvista, trimesh

_READERS: dict[tuple[str, str], Callable[[Any], Parts]] = {
    ("trimesh", "Trimesh"): trimesh.parts_of,
    ("pyvista", "PolyData"): pyvista.parts_of,
    ("open3d", "TriangleMesh"): open3d.parts_of,
}
_ADVICE = {
    ("trimesh", "Scene"): "its to_mesh() makes one, and ff.read keeps a file's whole scene",
    ("pyvista", "DataSet"): "its extract_surface() makes one",
    ("trimesh", "PointCloud"): "a point cloud must be meshed first",
    ("open3d", "PointCloud"): "a point cloud must be meshed first",
}


def reader_for(given: object) -> Callable[[Any], Parts] | None:
    """None unless it is another library's mesh. Raises UsageError for what is nearly one."""
    for base in type(given).__mro__:
        key = (base.__module__.partition(".")[0], base.__name__)
        if key in _READERS:
            return _READERS[key]
        if key in _ADVICE:
            raise UsageError(f"{key[0]}'s {type(given).__name__} is not a mesh; {_ADVICE[key]}")
    return None
