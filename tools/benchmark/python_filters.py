"""Like filters of facetflow and of other Python libraries, each from arrays to arrays."""

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np

Arrays = tuple[Any, Any]  # Points and faces.
Filter = Callable[[Any, Any], object]  # It gets the library and a mesh of that library's.

MODULES = {
    "facetflow": "facetflow",
    "PyMeshLab": "pymeshlab",
    "Open3D": "open3d",
    "PyVista": "pyvista",
    "MeshLib": "meshlib.mrmeshpy",
    "trimesh": "trimesh",
    "meshoptimizer": "meshoptimizer",
}


def through_facetflow(ff: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    result: Any = work(ff, ff.Mesh(points, faces))
    return result.points, result.faces


def through_pymeshlab(pymeshlab: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(points, faces))
    work(pymeshlab, meshes)
    return meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()


def through_open3d(open3d: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    arrays = open3d.utility.Vector3dVector(points), open3d.utility.Vector3iVector(faces)
    result: Any = work(open3d, open3d.geometry.TriangleMesh(*arrays))
    return np.asarray(result.vertices), np.asarray(result.triangles)


def through_pyvista(pyvista: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    result: Any = work(pyvista, pyvista.PolyData.from_regular_faces(points, faces))
    return np.asarray(result.points), result.regular_faces


def through_meshlib(meshlib: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    arrays = importlib.import_module("meshlib.mrmeshnumpy")
    mesh = arrays.meshFromFacesVerts(faces, points)
    work(meshlib, mesh)
    if mesh.topology.numValidFaces() != len(faces):
        mesh.pack()
    return arrays.getNumpyVerts(mesh), arrays.getNumpyFaces(mesh.topology)


def through_trimesh(trimesh: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    result: Any = work(trimesh, trimesh.Trimesh(points, faces, process=False))
    return np.asarray(result.vertices), np.asarray(result.faces)


def through_meshoptimizer(peer: Any, work: Filter, points: Any, faces: Any) -> Arrays:
    indices = faces.astype(np.uint32).ravel()
    kept = np.empty_like(indices)
    count: Any = work(peer, (kept, indices, points.astype(np.float32)))
    return points, kept[:count].reshape(-1, 3)


def run(library: str, work: Filter, points: Any, faces: Any) -> Arrays:
    through: Callable[..., Arrays] = globals()[f"through_{library.lower()}"]
    return through(importlib.import_module(MODULES[library]), work, points, faces)


def _with(settings: Any, **values: object) -> Any:
    for name, value in values.items():
        setattr(settings, name, value)
    return settings


def filters(count: int, length: float) -> dict[str, dict[str, Filter]]:
    """`count` is the faces to simplify to, and `length` that of the edges to remesh to."""
    return {
        "laplacian": {
            "facetflow": lambda ff, m: ff.smooth_laplacian(m, iterations=10, lambda_=0.5),
            "PyMeshLab": lambda _, m: m.apply_coord_laplacian_smoothing(
                stepsmoothnum=10, cotangentweight=False
            ),
            "Open3D": lambda _, m: m.filter_smooth_laplacian(10, 0.5),
            "PyVista": lambda _, m: m.smooth(n_iter=10, relaxation_factor=0.5),
            "MeshLib": lambda lib, m: lib.relax(
                m, _with(lib.MeshRelaxParams(), iterations=10, force=0.5)
            ),
            "trimesh": lambda lib, m: lib.smoothing.filter_laplacian(
                m, lamb=0.5, iterations=10, volume_constraint=False
            ),
        },
        "taubin": {
            "facetflow": lambda ff, m: ff.smooth_taubin(m, iterations=10, lambda_=0.5, mu=-0.53),
            "PyMeshLab": lambda _, m: m.apply_coord_taubin_smoothing(
                stepsmoothnum=10, lambda_=0.5, mu=-0.53
            ),
            "Open3D": lambda _, m: m.filter_smooth_taubin(10, 0.5, -0.53),
            "MeshLib": lambda lib, m: lib.relaxKeepVolume(
                m, _with(lib.MeshRelaxParams(), iterations=10, force=0.5)
            ),
            "trimesh": lambda lib, m: lib.smoothing.filter_taubin(
                m, lamb=0.5, nu=0.53, iterations=20
            ),
        },
        "sinc": {
            "facetflow": lambda ff, m: ff.smooth_sinc(m, iterations=20, pass_band=0.1),
            "PyVista": lambda _, m: m.smooth_taubin(n_iter=20, pass_band=0.1),
        },
        "normals": {
            "facetflow": lambda ff, m: ff.denoise_normals(m),
            "PyMeshLab": lambda _, m: m.apply_coord_two_steps_smoothing(),
            "MeshLib": lambda lib, m: lib.meshDenoiseViaNormals(m, lib.DenoiseViaNormalsSettings()),
        },
        "learned": {"facetflow": lambda ff, m: ff.denoise(m)},
        "simplify": {
            "facetflow": lambda ff, m: ff.simplify(m, faces=count),
            "PyMeshLab": lambda _, m: m.meshing_decimation_quadric_edge_collapse(
                targetfacenum=count, preservenormal=True, preservetopology=True
            ),
            "Open3D": lambda _, m: m.simplify_quadric_decimation(count),
            "PyVista": lambda _, m: m.decimate(1 - count / m.n_cells),
            "MeshLib": lambda lib, m: lib.decimateMesh(
                m,
                _with(
                    lib.DecimateSettings(),
                    maxDeletedFaces=m.topology.numValidFaces() - count,
                    subdivideParts=64,
                ),
            ),
            "trimesh": lambda _, m: m.simplify_quadric_decimation(face_count=count),
            "meshoptimizer": lambda lib, m: lib.simplify(*m, target_index_count=3 * count),
        },
        "remesh": {
            "facetflow": lambda ff, m: ff.remesh(m, edge_length=length),
            "PyMeshLab": lambda lib, m: m.meshing_isotropic_explicit_remeshing(
                targetlen=lib.PureValue(length), iterations=5, featuredeg=40
            ),
            "MeshLib": lambda lib, m: lib.remesh(
                m, _with(lib.RemeshSettings(), targetEdgeLen=length)
            ),
        },
    }
