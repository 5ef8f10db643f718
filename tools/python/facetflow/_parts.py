"""A mesh as plain arrays: what all ways into and out of other libraries have in common."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arrays, _attributes, _core
from ._arrays import Array, Integers
from ._attributes import Attribute, Channel
from ._errors import Error, UsageError, warn


@dataclass(frozen=True)
class Extras:
    """What the core has no place for. It passes from a call's first mesh to its results."""

    by_library: Mapping[str, Any] = field(default_factory=dict)
    has_image: tuple[bool, ...] = ()  # By material, since the core keeps only those that do.
    home: str = ""  # The library that can take back the rest,
    rest: str = ""  # in words.

    def warn_of_loss(self, destination: str) -> None:
        if self.rest and destination != self.home:
            warn(f"{destination} does not get {self.rest}")


@dataclass(frozen=True)
class Material:
    image: bytes | None  # As in a file.
    name: str = ""
    color: tuple[float, float, float] = (1, 1, 1)


@dataclass
class Parts:
    points: Array
    corners: Array
    starts: Integers | None = None  # None for triangles.
    attributes: list[Attribute] = field(default_factory=list)
    corner_uvs: Array | None = None  # NaN where a corner has none.
    materials: list[Material] = field(default_factory=list)
    face_materials: Array | None = None  # -1 for none.
    extras: Extras = Extras()

    @property
    def face_count(self) -> int:
        return len(self.corners) // 3 if self.starts is None else len(self.starts) - 1

    def rows_for(self, attribute: Attribute) -> int:
        return self.face_count if attribute.of_faces else len(self.points)

    def offer(self, attribute: Attribute) -> None:
        """Adds one that another library had, or warns why not."""
        if reason := _attributes.objection(attribute, self.rows_for(attribute)):
            warn(f"{attribute} is left out, since it {reason}")
            return
        while any(other.key == attribute.key for other in self.attributes):
            attribute = dataclasses.replace(attribute, name=attribute.name + "_")
        self.attributes.append(attribute)

    def take(self, channel: Channel, of_faces: bool = False) -> Array | None:
        """Removes that attribute, and returns its values."""
        for index, attribute in enumerate(self.attributes):
            if (attribute.channel, attribute.of_faces) == (channel, of_faces):
                return self.attributes.pop(index).values
        return None

    def pick_rows(self, of_faces: bool, rows: Array) -> None:
        self.attributes = [
            dataclasses.replace(a, values=a.values[rows]) if a.of_faces == of_faces else a
            for a in self.attributes
        ]

    def vertex_uvs(self) -> Array | None:
        """Takes one pair for each vertex. Where one has several, copies of it go at the end."""
        own = self.take("uv")
        if own is not None or self.corner_uvs is None:
            return own
        corner_uvs = np.nan_to_num(self.corner_uvs)
        uvs = np.zeros((len(self.points), 2))
        uvs[self.corners[::-1]] = corner_uvs[::-1]
        differs = (uvs[self.corners] != corner_uvs).any(axis=1)
        copies, numbers = np.unique(
            np.column_stack([self.corners[differs], corner_uvs[differs]]),
            axis=0,
            return_inverse=True,
        )
        self.corners[differs] = len(uvs) + numbers.reshape(-1)
        rows = np.concatenate([np.arange(len(uvs)), copies[:, 0].astype(np.int64)])
        self.points = self.points[rows]
        self.pick_rows(False, rows)
        return np.concatenate([uvs, copies[:, 1:]])


def png_of(pixels: Array) -> bytes:
    if pixels.dtype.kind == "f":
        pixels = np.rint(65535 * np.nan_to_num(pixels).clip(0, 1))
    dtype = np.uint8 if pixels.dtype == np.uint8 else np.uint16
    return _core.png_of(_arrays.packed(np.atleast_3d(pixels), dtype))


def _add_textures(draft: _core.Draft, parts: Parts) -> None:
    numbers = []
    count = 0
    for material in parts.materials:
        numbers.append(-1 if material.image is None else count)
        if material.image is not None:
            draft.add_texture(f"texture{count}.png", material.image)
            count += 1
    if count > 0 and parts.face_materials is not None:
        known = (parts.face_materials >= 0) & (parts.face_materials < len(numbers))
        by_face = np.array([*numbers, -1], np.int32)[np.where(known, parts.face_materials, -1)]
        draft.add_column(True, "texnumber", by_face, None)


def build(parts: Parts, weld: bool) -> tuple[_core.Held, Extras]:
    points = _arrays.points_of(parts.points)
    try:
        draft = _core.Draft(points, parts.corners, parts.starts)
        if parts.corner_uvs is not None:
            draft.set_corner_uvs(_arrays.doubles(np.pad(parts.corner_uvs, [(0, 0), (0, 1)])))
        _add_textures(draft, parts)
        _attributes.add(draft, parts.attributes, [])
        mesh, defects = draft.finish(weld)
    except Error as error:
        raise UsageError(*error.args) from None
    if defects:
        warn("working around " + ", ".join(defects))
    has_image = tuple(material.image is not None for material in parts.materials)
    return mesh, dataclasses.replace(parts.extras, has_image=has_image)


def parts_of(mesh: _core.Held, extras: Extras, library: str, *, as_triangles: bool) -> Parts:
    """All its arrays are new, for another library to keep."""
    parts = Parts(_core.points_of(mesh).reshape(-1, 3), _core.corners_of(mesh), extras=extras)
    uvs, uv_numbers, materials, by_face, remarks = _core.materials_of(mesh)
    for remark in remarks:
        warn(remark)
    extras.warn_of_loss(library)
    if rest := _core.beyond_arrays(mesh):
        warn(f"{library} does not get {', '.join(rest)}")
    parts.materials = [Material(image, name, color) for name, color, image in materials]
    parts.face_materials = by_face if materials else None
    parts.attributes = _attributes.attributes_of(mesh)
    if len(normals := _core.normals_of_corners(mesh)):
        parts.offer(Attribute("normals", normals.reshape(-1, 3), channel="normals"))
    if len(uv_numbers):
        parts.corner_uvs = np.vstack([uvs.reshape(-1, 3)[:, :2], [np.nan, np.nan]])[uv_numbers]
        known = {(True, "texcoord"), (True, "texnumber")}
        parts.attributes = [a for a in parts.attributes if a.key not in known]
    if len(parts.corners) != 3 * _core.counts_of(mesh)[1]:
        parts.starts = _core.starts_of(mesh)
    _restore_materials(parts)
    if parts.starts is not None and as_triangles:
        _triangulate(parts, parts.starts, _core.triangle_corners(mesh))
    return parts


def _restore_materials(parts: Parts) -> None:
    """As another library had them: with its own numbers, and those that have no image."""
    if not parts.extras.has_image:
        return
    left, plain = iter(parts.materials), Material(None)
    parts.materials = [next(left, plain) if has else plain for has in parts.extras.has_image]
    parts.face_materials = np.zeros(parts.face_count, np.int32)
    for index, attribute in enumerate(parts.attributes):
        if attribute.key == (True, "material_ids"):
            parts.face_materials = parts.attributes.pop(index).values
            return


def _triangulate(parts: Parts, starts: Integers, corners: Integers) -> None:
    polygons = np.searchsorted(starts, corners[::3], side="right") - 1
    parts.corners, parts.starts = parts.corners[corners], None
    parts.pick_rows(True, polygons)
    if parts.corner_uvs is not None:
        parts.corner_uvs = parts.corner_uvs[corners]
    if parts.face_materials is not None:
        parts.face_materials = parts.face_materials[polygons]
