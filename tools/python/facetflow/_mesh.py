"""The mesh."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arrays, _attributes, _core, _libraries, _parts, _settings
from ._arrays import Array, Floats, Integers, read_only
from ._attributes import Attribute
from ._errors import Error, UsageError, kind_of
from ._value import Value

# For what other libraries' meshes have.
_INSTEAD = {
    "vertices": "points",
    "triangles": "faces",
    "point_data": "vertex_attributes",
    "cell_data": "face_attributes",
    "save": "ff.write(mesh, path)",
    "export": "ff.write(mesh, path)",
}


def _checked(arrays: Mapping[str, Any] | None, of_faces: bool, rows: int) -> list[Attribute]:
    if not isinstance(arrays, Mapping | None):
        raise UsageError(f"attributes must be a dict of arrays by name, not {kind_of(arrays)}")
    attributes = [
        _attributes.named(name, values, of_faces)
        for name, values in (arrays or {}).items()
        if values is not None
    ]
    for attribute in attributes:
        if reason := _attributes.objection(attribute, rows):
            raise UsageError(f"{attribute} {reason}")
    return attributes


class Mesh(Value):
    """A mesh that never changes, with its vertices and faces in the order in which they came.

    Parameters
    ----------
    points
        A row of x, y and z for each vertex; or alone, a mesh of trimesh, PyVista or Open3D.
    faces
        A row of vertex numbers for each face. Polygons may be lists of any lengths, or end in -1.
        VTK's form, with each face's number of corners before it, is taken too.
    vertex_attributes, face_attributes
        Arrays by name. "colors", "normals" and "uv" are what filters and files know as such.
    weld
        Whether vertices on open borders that coincide move as one, so that seams stay closed.
    """

    __module__ = "facetflow"

    def __init__(
        self,
        points: ArrayLike | Any,
        faces: ArrayLike | None = None,
        *,
        vertex_attributes: Mapping[str, ArrayLike] | None = None,
        face_attributes: Mapping[str, ArrayLike] | None = None,
        weld: bool = True,
    ) -> None:
        if faces is not None:
            parts = _parts.Parts(_arrays.points_of(points), *_arrays.corners_of(faces))
        elif isinstance(points, Mesh) and weld:
            same = points.with_attributes(vertex=vertex_attributes, face=face_attributes)
            self._held, self._extras = same._held, same._extras
            return
        elif reader := _libraries.reader_for(points):
            parts = reader(points)
        elif isinstance(points, Mesh):
            raise UsageError("a Mesh is welded already; pass weld=False where it is made or read")
        else:
            raise UsageError(
                "a Mesh is made of points and faces, or of a mesh of trimesh, PyVista or Open3D, "
                f"but not of {kind_of(points)} alone; ff.read opens files"
            )
        given = _checked(vertex_attributes, False, len(parts.points))
        given += _checked(face_attributes, True, parts.face_count)
        parts.attributes = list({a.key: a for a in parts.attributes + given}.values())
        self._held, self._extras = _parts.build(parts, bool(weld))

    @functools.cached_property
    def _made(self) -> dict[str, Array]:
        return {}

    def _once(self, name: str, make: Callable[[_core.Held], Array]) -> Array:
        if name not in self._made:
            self._made[name] = read_only(make(self._held))
        return self._made[name].view()

    @property
    def points(self) -> Floats:
        """A row for each vertex. It is read-only: `with_points` moves them."""
        return self._once("points", _core.points_of).reshape(-1, 3)

    @property
    def faces(self) -> Integers:
        """A row of vertex numbers for each face. Beside larger polygons, it ends in -1."""
        return self._once("faces", _faces_of)

    @property
    def edges(self) -> Integers:
        """The two ends of each edge, sorted, as the rows of fields on edges are."""
        return self._once("edges", _core.edges_of).reshape(-1, 2)

    @functools.cached_property
    def _all(self) -> list[Attribute]:
        return _attributes.attributes_of(self._held)

    def _by_name(self, of_faces: bool) -> Mapping[str, Array]:
        own = [attribute for attribute in self._all if attribute.of_faces == of_faces]
        return MappingProxyType({a.name: read_only(a.values).view() for a in own})

    @property
    def vertex_attributes(self) -> Mapping[str, Array]:
        """Read-only arrays by name, with a row for each vertex."""
        return self._by_name(False)

    @property
    def face_attributes(self) -> Mapping[str, Array]:
        """Read-only arrays by name, with a row for each face."""
        return self._by_name(True)

    def with_points(self, points: ArrayLike) -> Mesh:
        """This mesh with its vertices moved, and all else that it carries."""
        array = _arrays.points_of(points, _core.counts_of(self._held)[0])
        try:
            return Mesh._of(_core.with_points(self._held, array), self._extras)
        except Error as error:
            raise UsageError(*error.args) from None

    def with_attributes(
        self,
        *,
        vertex: Mapping[str, ArrayLike | None] | None = None,
        face: Mapping[str, ArrayLike | None] | None = None,
    ) -> Mesh:
        """This mesh with attributes added or replaced; or for None, removed."""
        vertices, faces = _core.counts_of(self._held)
        added = _checked(vertex, False, vertices) + _checked(face, True, faces)
        changed = {(False, name) for name in vertex or {}} | {(True, name) for name in face or {}}
        if not changed:
            return self
        for of_faces, name in changed - {a.key for a in added + self._all}:
            hint = _core.suggest(name, list(self._by_name(of_faces)), "attributes")
            raise UsageError(f"there is no attribute {name!r} to remove; {hint}")
        roles = {a.key: a.channel for a in self._all}
        added = [dataclasses.replace(a, channel=a.channel or roles.get(a.key)) for a in added]
        channels = {(a.of_faces, a.channel) for a in added if a.channel}
        channels |= {(key[0], role) for key in changed if (role := roles.get(key))}
        draft = _core.Draft(self._held)
        kept = []
        for attribute in self._all:
            if attribute.key in changed or (attribute.of_faces, attribute.channel) in channels:
                draft.remove(attribute.of_faces, attribute.columns)
            else:
                kept.append(attribute)
        for channel in ("uv", "normals"):
            if (False, channel) in channels:
                draft.clear_corners(channel == "uv")
        _attributes.add(draft, added, kept)
        return Mesh._of(draft.finish(False)[0], self._extras)

    def to_trimesh(self) -> Any:
        """A trimesh.Trimesh. Polygons become triangles, and vertices with several UVs are split."""
        return _libraries.trimesh.mesh_of(self._taken_apart("trimesh", as_triangles=True))

    def to_pyvista(self) -> Any:
        """A pyvista.PolyData. Vertices with several UVs are split."""
        return _libraries.pyvista.mesh_of(self._taken_apart("PyVista", as_triangles=False))

    def to_open3d(self, *, tensor: bool | None = None) -> Any:
        """An Open3D TriangleMesh: of open3d.t with `tensor`, or if this came from one."""
        if tensor is None:
            tensor = "open3d.t" in self._extras.by_library
        parts = self._taken_apart("Open3D's tensor mesh" if tensor else "Open3D", as_triangles=True)
        return _libraries.open3d.mesh_of(parts, tensor)

    def _taken_apart(self, library: str, *, as_triangles: bool) -> _parts.Parts:
        return _parts.parts_of(self._held, self._extras, library, as_triangles=as_triangles)

    if not TYPE_CHECKING:  # Type checkers would take it to allow any name.

        def __getattr__(self, name: str) -> Any:
            advice = f"; use {_INSTEAD[name]}" if name in _INSTEAD else ""
            raise AttributeError(f"a Mesh has no attribute {name!r}{advice}", name=name, obj=self)

    def __repr__(self) -> str:
        vertices, faces = _core.counts_of(self._held)
        return f"<facetflow.Mesh of {vertices:,} vertices and {faces:,} faces>"

    def _repr_png_(self) -> bytes:
        return _core.picture_of(self._held, _settings.current.up)


def _faces_of(mesh: _core.Held) -> Integers:
    corners = _core.corners_of(mesh)
    if len(corners) == 3 * _core.counts_of(mesh)[1]:
        return corners.reshape(-1, 3)
    return _arrays.padded(corners, _core.starts_of(mesh))
