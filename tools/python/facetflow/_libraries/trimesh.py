"""To and from trimesh.Trimesh."""

import copy
import importlib
import io
from typing import Any

import numpy as np

from .._arrays import Array, array_of, corners_of
from .._attributes import Attribute, color_bytes
from .._errors import warn
from .._parts import Extras, Material, Parts, png_of

_GREYS = ([102, 102, 102, 255], [255, 255, 255, 255])  # Its default colours.
_LARGEST_IMAGE = 16384
_PBR_SETTINGS = ("baseColorFactor", "metallicFactor", "roughnessFactor", "emissiveFactor")
_PBR_MAPS = ("normalTexture", "occlusionTexture", "emissiveTexture", "metallicRoughnessTexture")


def _has_settings(material: Any) -> bool:
    if list(getattr(material, "diffuse", _GREYS[0])) not in _GREYS:
        return True
    return any(getattr(material, name, None) is not None for name in _PBR_SETTINGS + _PBR_MAPS)


def _image_slot(material: Any) -> str:
    return "baseColorTexture" if hasattr(material, "baseColorTexture") else "image"


def _png(material: Any) -> bytes | None:
    image = getattr(material, _image_slot(material), None)
    if image is None:
        return None
    if image.mode not in ("L", "LA", "RGB", "RGBA", "I;16"):
        image = image.convert("RGBA")
    return png_of(np.asarray(image))


def _add_texture(visual: Any, parts: Parts) -> list[tuple[Any, bytes | None]]:
    """Returns each of trimesh's materials with its image."""
    if visual.uv is not None:
        parts.offer(Attribute("uv", np.asarray(visual.uv), channel="uv"))
    for name, values in visual.vertex_attributes.items():
        if name == "color":
            parts.offer(Attribute("colors", np.asarray(values), channel="colors"))
        elif name != "uv":
            parts.offer(Attribute(name, np.asarray(values)))
    materials = getattr(visual.material, "materials", [visual.material])
    parts.materials = [Material(_png(material)) for material in materials]
    if visual.face_materials is not None:
        parts.face_materials = np.asarray(visual.face_materials)
        parts.offer(Attribute("material_ids", parts.face_materials, of_faces=True))
    return [(own, ours.image) for own, ours in zip(materials, parts.materials, strict=True)]


def parts_of(mesh: Any) -> Parts:
    parts = Parts(np.asarray(mesh.vertices), *corners_of(mesh.faces))
    visual = mesh.visual
    kind = getattr(visual, "kind", None)
    materials = _add_texture(visual, parts) if kind == "texture" else []
    if kind in ("vertex", "face"):
        colors = np.asarray(getattr(visual, f"{kind}_colors"))
        parts.offer(Attribute("colors", colors, kind == "face", "colors"))
    for of_faces, arrays in [(False, mesh.vertex_attributes), (True, mesh.face_attributes)]:
        for name, values in arrays.items():
            parts.offer(Attribute(str(name), array_of(values, repr(name)), of_faces))
    of_visual = set(visual.vertex_attributes.keys()) if materials else set()
    has_settings = any(_has_settings(material) for material, _ in materials)
    parts.extras = Extras(
        by_library={"trimesh": (dict(mesh.metadata), materials, of_visual)},
        home="trimesh",
        rest="what trimesh's materials have beside their colour images" if has_settings else "",
    )
    return parts


def _picture(content: bytes | None) -> Any:
    return content and importlib.import_module("PIL.Image").open(io.BytesIO(content))


def _simple(library: Any, ours: Material) -> Any:
    color = color_bytes(np.array(ours.color))
    return library.SimpleMaterial(_picture(ours.image), diffuse=color, name=ours.name)


def _earlier_material(library: Any, parts: Parts, earlier: list[tuple[Any, bytes | None]]) -> Any:
    """The one that came with the mesh, with any image that has been edited since."""
    materials = [copy.deepcopy(own) for own, _ in earlier]
    for material, (_, image), ours in zip(materials, earlier, parts.materials, strict=True):
        if ours.image != image:
            setattr(material, _image_slot(material), _picture(ours.image))
    return materials[0] if len(materials) == 1 else library.MultiMaterial(materials)


def _within_image(uvs: Array) -> Array:
    """Shifts each triangle by whole images, since an atlas cannot repeat them."""
    shifted: Array = uvs - np.floor(uvs.mean(axis=1, keepdims=True))
    if count := np.count_nonzero((np.abs(shifted - 0.5) > 0.501).any(axis=(1, 2))):
        warn(f"trimesh gets one atlas of the images, which cannot repeat within {count} faces")
    return shifted.clip(0, 1)


def _atlas(library: Any, parts: Parts, materials: list[Material], by_face: Array) -> Any:
    """Also moves the UVs to their places in it."""
    parts.take("uv")
    given = np.zeros((len(parts.corners), 2)) if parts.corner_uvs is None else parts.corner_uvs
    uvs = np.nan_to_num(given).reshape(-1, 3, 2)
    uvs[np.array([material.image is None for material in materials])[by_face]] = 0.5
    order = np.argsort(by_face, kind="stable")
    groups = np.split(_within_image(uvs)[order], np.cumsum(np.bincount(by_face))[:-1])
    atlas, moved = library.pack(
        [_simple(library, material) for material in materials],
        [group.reshape(-1, 2) for group in groups],
        max_tex_size_individual=_LARGEST_IMAGE,
        max_tex_size_fused=None,
    )
    uvs[order] = moved.reshape(-1, 3, 2)
    parts.corner_uvs = uvs.reshape(-1, 2)
    return atlas


def _new_material(library: Any, parts: Parts) -> Any:
    """trimesh shows and exports one for a mesh. So several become an atlas, as in its own loaders;
    or if they are only colours, those of the faces."""
    if parts.face_materials is None:
        return None
    used, by_face = np.unique(parts.face_materials, return_inverse=True)
    materials = [parts.materials[number] if number >= 0 else Material(None) for number in used]
    if len(materials) == 1:
        return _simple(library, materials[0])
    parts.offer(Attribute("material_ids", parts.face_materials, of_faces=True))
    if parts.corner_uvs is not None or any(material.image for material in materials):
        return _atlas(library, parts, materials, by_face)
    if not any(own.channel == "colors" and own.of_faces for own in parts.attributes):
        colors = np.array([material.color for material in materials])[by_face]
        parts.offer(Attribute("colors", colors, True, "colors"))
    return None


def mesh_of(parts: Parts) -> Any:
    trimesh = importlib.import_module("trimesh")
    metadata, earlier, of_visual = parts.extras.by_library.get("trimesh", ({}, [], set()))
    library = trimesh.visual.material
    material = (
        _earlier_material(library, parts, earlier) if earlier else _new_material(library, parts)
    )
    uvs = parts.vertex_uvs()
    mesh = trimesh.Trimesh(
        parts.points, parts.corners.reshape(-1, 3), metadata=dict(metadata), process=False
    )
    colors = parts.take("colors")
    if uvs is not None or material is not None:
        by_face = parts.face_materials if len(earlier) > 1 else None
        mesh.visual = trimesh.visual.TextureVisuals(uvs, material, face_materials=by_face)
        if colors is not None:
            mesh.visual.vertex_attributes["color"] = color_bytes(colors)
    elif colors is not None:
        mesh.visual.vertex_colors = color_bytes(colors)
    elif (colors := parts.take("colors", of_faces=True)) is not None:
        mesh.visual.face_colors = color_bytes(colors)
    if (normals := parts.take("normals")) is not None:
        mesh.vertex_normals = normals
    for attribute in parts.attributes:
        arrays = mesh.face_attributes if attribute.of_faces else mesh.vertex_attributes
        if not attribute.of_faces and attribute.name in of_visual:
            arrays = mesh.visual.vertex_attributes
        arrays[attribute.name] = attribute.values
    return mesh
