"""To and from Open3D's two kinds of TriangleMesh."""

import importlib
from typing import Any

import numpy as np

from .. import _core
from .._arrays import Array, corners_of, doubles
from .._attributes import Attribute, Channel, color_fractions, named
from .._errors import warn
from .._parts import Extras, Material, Parts, png_of

_LEGACY_ARRAYS: list[tuple[str, Channel, bool]] = [
    ("vertex_colors", "colors", False),
    ("vertex_normals", "normals", False),
    ("triangle_normals", "normals", True),
]


def _legacy_parts(mesh: Any) -> Parts:
    parts = Parts(np.asarray(mesh.vertices), *corners_of(np.asarray(mesh.triangles)))
    for name, channel, of_faces in _LEGACY_ARRAYS:
        if getattr(mesh, f"has_{name}")():
            parts.offer(Attribute(channel, np.asarray(getattr(mesh, name)), of_faces, channel))
    if mesh.has_triangle_uvs():
        parts.corner_uvs = np.asarray(mesh.triangle_uvs)
    if mesh.has_triangle_material_ids():
        parts.face_materials = np.asarray(mesh.triangle_material_ids)
        parts.offer(Attribute("material_ids", parts.face_materials, of_faces=True))
    # Its images have their bottom row first.
    parts.materials = [
        Material(None if image.is_empty() else png_of(np.asarray(image)[::-1]))
        for image in mesh.textures
    ]
    return parts


def _tensor_parts(mesh: Any) -> Parts:
    by_vertex = {name: tensor.cpu().numpy() for name, tensor in mesh.vertex.items()}
    by_face = {name: tensor.cpu().numpy() for name, tensor in mesh.triangle.items()}
    points = by_vertex.pop("positions", np.empty((0, 3)))
    indices = by_face.pop("indices", np.empty((0, 3)))
    parts = Parts(points, *corners_of(indices))
    if "texture_uvs" in by_face and by_face["texture_uvs"].size == 2 * len(parts.corners):
        parts.corner_uvs = by_face.pop("texture_uvs").reshape(-1, 2)
    for of_faces, arrays in [(False, by_vertex), (True, by_face)]:
        for name, values in arrays.items():
            parts.offer(named(name, values, of_faces))
    material = mesh.material
    maps = {name: image.as_tensor().cpu().numpy() for name, image in material.texture_maps.items()}
    if "albedo" in maps:
        parts.materials = [Material(png_of(maps.pop("albedo")))]
    vectors = {name: np.array(vector) for name, vector in material.vector_properties.items()}
    scalars = dict(material.scalar_properties.items())
    parts.extras = Extras(
        by_library={
            "open3d.t": (material.material_name, scalars, vectors, maps),
            "open3d.t types": (points.dtype, indices.dtype),
        },
        home="Open3D's tensor mesh",
        rest="what Open3D's material has beside its albedo" if maps or vectors or scalars else "",
    )
    return parts


def parts_of(mesh: Any) -> Parts:
    return _tensor_parts(mesh) if hasattr(mesh, "vertex") else _legacy_parts(mesh)


def _corner_uvs(parts: Parts) -> Array | None:
    parts.take("uv")
    return None if parts.corner_uvs is None else np.nan_to_num(parts.corner_uvs)


def _add_legacy_textures(open3d: Any, parts: Parts, mesh: Any) -> None:
    images = [material.image for material in parts.materials]
    by_face = parts.face_materials
    if by_face is not None and by_face.min() < 0:
        by_face = np.where(by_face < 0, len(images), by_face)
        images.append(None)
    if by_face is not None:
        mesh.triangle_material_ids = open3d.utility.IntVector(by_face.astype(np.int32))
    mesh.textures = [
        open3d.geometry.Image(*[] if image is None else [_core.pixels_of(image)[::-1].copy()])
        for image in images
    ]


def _legacy_mesh(open3d: Any, parts: Parts) -> Any:
    utility = open3d.utility
    mesh = open3d.geometry.TriangleMesh(
        utility.Vector3dVector(parts.points),
        utility.Vector3iVector(parts.corners.reshape(-1, 3).astype(np.int32)),
    )
    lost = []
    for name, channel, of_faces in _LEGACY_ARRAYS:
        if (values := parts.take(channel, of_faces)) is not None:
            values = color_fractions(values) if channel == "colors" else values
            setattr(mesh, name, utility.Vector3dVector(doubles(values[:, :3])))
            lost += ["the colours' alpha"] if (values[:, 3:] != 1).any() else []
    if (uvs := _corner_uvs(parts)) is not None:
        mesh.triangle_uvs = utility.Vector2dVector(doubles(uvs))
    _add_legacy_textures(open3d, parts, mesh)
    if lost := lost + list(map(str, parts.attributes)):
        warn(f"Open3D's mesh cannot hold {', '.join(lost)}; its tensor mesh can: pass tensor=True")
    return mesh


def _set_material(open3d: Any, parts: Parts, material: Any) -> None:
    name, scalars, vectors, maps = parts.extras.by_library.get("open3d.t", ("", {}, {}, {}))
    images = list(dict.fromkeys(m.image for m in parts.materials if m.image is not None))
    if len(images) > 1:
        warn(f"Open3D's tensor mesh holds only the first of the mesh's {len(images)} images")
    if parts.face_materials is not None and parts.face_materials.any():
        parts.offer(Attribute("material_ids", parts.face_materials, of_faces=True))
    if images:
        maps = maps | {"albedo": _core.pixels_of(images[0])}
    material.material_name = name or ("defaultLit" if maps else "")
    for key, value in scalars.items():
        material.scalar_properties[key] = value
    for key, value in vectors.items():
        material.vector_properties[key] = value
    for key, pixels in maps.items():
        material.texture_maps[key] = open3d.t.geometry.Image(open3d.core.Tensor(pixels))


def _float_type(parts: Parts) -> type[np.floating[Any]]:
    """Its ray casting and its viewer need single precision, which survey coordinates outgrow."""
    edges = parts.points[parts.corners[::3]] - parts.points[parts.corners[1::3]]
    with np.errstate(over="ignore"):
        error = np.abs(parts.points.astype(np.float32) - parts.points).max()
    if error <= 1e-3 * np.linalg.norm(edges, axis=1).mean():
        return np.float32
    warn("Open3D gets positions in float64, since float32 would spoil them")
    return np.float64


def _as_documented(parts: Parts, floats: Any) -> None:
    """Colours are three fractions, and like the normals they have the type of the positions."""
    for of_faces in (False, True):
        if (normals := parts.take("normals", of_faces)) is not None:
            parts.offer(Attribute("normals", normals.astype(floats), of_faces, "normals"))
        if (colors := parts.take("colors", of_faces)) is not None:
            colors = color_fractions(colors).astype(floats)
            parts.offer(Attribute("colors", colors[:, :3].copy(), of_faces, "colors"))
            if (colors[:, 3:] != 1).any():
                parts.offer(Attribute("alpha", colors[:, 3:].copy(), of_faces))


def _tensor_mesh(open3d: Any, parts: Parts) -> Any:
    tensor = open3d.core.Tensor
    own_types = parts.extras.by_library.get("open3d.t types")
    floats, integers = own_types or (_float_type(parts), np.int64)
    mesh = open3d.t.geometry.TriangleMesh(
        tensor(parts.points.astype(floats)), tensor(parts.corners.reshape(-1, 3).astype(integers))
    )
    _as_documented(parts, floats)
    if (uvs := _corner_uvs(parts)) is not None:
        mesh.triangle["texture_uvs"] = tensor(uvs.reshape(-1, 3, 2).astype(np.float32))
    _set_material(open3d, parts, mesh.material)
    for attribute in parts.attributes:
        values = attribute.values
        if values.dtype.kind not in "biuf":
            warn(f"{attribute} is left out, since Open3D holds only arrays of numbers")
            continue
        arrays = mesh.triangle if attribute.of_faces else mesh.vertex
        values = values.astype(np.float32) if values.dtype == np.float16 else values
        name = attribute.channel or attribute.name
        while name in arrays:
            name += "_"
        arrays[name] = tensor(values)
    return mesh


def mesh_of(parts: Parts, tensor: bool) -> Any:
    open3d = importlib.import_module("open3d")
    if any(material.color != (1, 1, 1) for material in parts.materials):
        warn("Open3D does not get the colours of the materials")
    return _tensor_mesh(open3d, parts) if tensor else _legacy_mesh(open3d, parts)
