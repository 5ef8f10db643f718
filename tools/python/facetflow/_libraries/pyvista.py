"""To and from pyvista.PolyData."""

import importlib
from typing import Any

import numpy as np

from .._arrays import Array, indices_of, starts_of
from .._attributes import Attribute, Channel, color_bytes
from .._errors import warn
from .._parts import Extras, Parts

_ROLES = ("scalars", "vectors", "normals", "texture_coordinates")


def _active_names(data: Any) -> dict[str, str | None]:
    return {role: getattr(data, f"active_{role}_name") for role in _roles(data)}


def _roles(data: Any) -> tuple[str, ...]:
    """Cells have no texture coordinates."""
    return _ROLES if data.association.name == "POINT" else _ROLES[:-1]


def _channel(name: str, values: Array, active: dict[str, str | None]) -> Channel | None:
    if name == active["normals"] or name.lower() == "normals":
        return "normals"
    if name == active.get("texture_coordinates"):
        return "uv"
    is_color = (
        name == active["scalars"] or name.lower() in ("rgb", "rgba") or "color" in name.lower()
    )
    return "colors" if is_color and values.dtype == np.uint8 else None


def _cells(cells: Any) -> tuple[Array, Array]:
    return np.asarray(cells.GetConnectivityArray()), np.asarray(cells.GetOffsetsArray(), np.int64)


def _faces(mesh: Any) -> tuple[Parts, Array | None]:
    """Also each face's cell, unless the cells are the faces."""
    corners, starts = _cells(mesh.GetPolys())
    others = mesh.GetNumberOfVerts() + mesh.GetNumberOfLines()
    if others > 0:
        warn(f"the mesh's {others} lines and sets of points are left out")
    cells = others + np.arange(len(starts) - 1) if others or mesh.GetNumberOfStrips() else None
    if cells is not None and mesh.GetNumberOfStrips() > 0:
        chain, ends = _cells(mesh.GetStrips())
        counts = (np.diff(ends) - 2).clip(0)
        strips = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(strips)) - starts_of(counts)[strips]
        # Every other triangle of a strip runs backwards.
        places = np.column_stack([steps + steps % 2, steps + 1 - steps % 2, steps + 2])
        corners = np.concatenate([corners, chain[ends[strips, None] + places].reshape(-1)])
        cells = np.concatenate([cells, others + len(cells) + strips])
        starts = np.concatenate([starts, starts[-1] + 3 + 3 * np.arange(len(strips))])
    return Parts(np.asarray(mesh.points), indices_of(corners, "faces"), starts), cells


def parts_of(mesh: Any) -> Parts:
    parts, cells = _faces(mesh)
    active = {False: _active_names(mesh.point_data), True: _active_names(mesh.cell_data)}
    for of_faces, data in [(False, mesh.point_data), (True, mesh.cell_data)]:
        for name in list(data.keys()):
            values = np.asarray(data[name])
            if of_faces and cells is not None:
                values = values[cells]
            parts.offer(Attribute(name, values, of_faces, _channel(name, values, active[of_faces])))
    fields = {name: np.array(mesh.field_data[name]) for name in list(mesh.field_data.keys())}
    parts.extras = Extras(
        by_library={"pyvista": (active, fields)},
        home="PyVista",
        rest="PyVista's field data" if fields else "",
    )
    return parts


def _set_arrays(
    data: Any, attributes: list[Attribute], active: dict[str, str | None] | None
) -> None:
    names = {attribute.channel: attribute.name for attribute in attributes}
    for attribute in attributes:
        if attribute.values.dtype == object:
            warn(f"{attribute} is left out, since PyVista cannot hold lists of different lengths")
            continue
        if attribute.values.dtype.kind == "U" and not "".join(attribute.values.flat).isascii():
            warn(f"{attribute} is left out, since PyVista holds only text in ASCII")
            continue
        is_color = attribute.channel == "colors"
        values = color_bytes(attribute.values) if is_color else attribute.values
        data.set_array(
            values.reshape(len(values), -1) if values.ndim > 2 else values, attribute.name
        )
    usual = {
        "scalars": names.get("colors"),
        "normals": names.get("normals"),
        "texture_coordinates": names.get("uv"),
    }
    for role in _roles(data):
        name = (active or usual).get(role)
        if name in list(data.keys()):
            setattr(data, f"active_{role}_name", name)


def mesh_of(parts: Parts) -> Any:
    pyvista = importlib.import_module("pyvista")
    active, fields = parts.extras.by_library.get("pyvista", ({}, {}))
    if all(a.channel != "uv" for a in parts.attributes) and (uvs := parts.vertex_uvs()) is not None:
        parts.offer(Attribute("uv", uvs, channel="uv"))
    if parts.materials:
        warn("the mesh's materials and images are left out, since a PolyData cannot hold them")
    starts = np.arange(0, len(parts.corners) + 1, 3) if parts.starts is None else parts.starts
    mesh = pyvista.PolyData(
        parts.points, pyvista.CellArray.from_arrays(starts, parts.corners, deep=True)
    )
    for of_faces, data in [(False, mesh.point_data), (True, mesh.cell_data)]:
        own = [attribute for attribute in parts.attributes if attribute.of_faces == of_faces]
        _set_arrays(data, own, active.get(of_faces))
    for name, values in fields.items():
        mesh.field_data[name] = values.copy()
    return mesh
