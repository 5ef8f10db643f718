"""Simplifies a textured model with facetflow and meshoptimizer, and measures shape and colour.

It needs meshoptimizer, trimesh, scipy and pillow. The model must have one texture.
"""

import argparse
import ctypes
import importlib
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from capped import ExceededError, run_capped

ff: Any = importlib.import_module("facetflow")
trimesh: Any = importlib.import_module("trimesh")
spatial: Any = importlib.import_module("scipy.spatial")


def load(path: Path) -> Any:
    return trimesh.load(path, force="mesh", process=False)


def by_facetflow(path: Path, faces: int) -> tuple[float, Any]:
    warnings.simplefilter("ignore")
    ff.configure(cache=False)
    mesh = ff.read(path)
    start = time.perf_counter()
    simple = ff.simplify(mesh, faces=faces)
    seconds = time.perf_counter() - start
    ff.write(simple, path.with_name("simple.glb"))
    return seconds, load(path.with_name("simple.glb"))


def by_meshoptimizer(path: Path, faces: int) -> tuple[float, Any]:
    """With texture coordinates as attributes, and leave to remove small parts."""
    peer: Any = importlib.import_module("meshoptimizer")
    mesh = load(path)
    mesh.merge_vertices(merge_norm=True)
    indices = mesh.faces.astype(np.uint32).ravel()
    kept = np.zeros_like(indices)
    points, uvs = (np.ascontiguousarray(a, np.float32) for a in (mesh.vertices, mesh.visual.uv))
    start = time.perf_counter()
    # The binding declares no types for this function.
    count = peer.simplify_with_attributes(
        kept,
        indices,
        points,
        uvs,
        np.ones(2, np.float32),
        vertex_attributes_stride=ctypes.c_size_t(8),
        attribute_count=ctypes.c_size_t(2),
        target_index_count=ctypes.c_size_t(3 * faces),
        target_error=ctypes.c_float(0.05),
        options=peer.SIMPLIFY_PRUNE,
    )
    seconds = time.perf_counter() - start
    mesh.faces = kept[:count].reshape(-1, 3)
    return seconds, mesh


def samples(mesh: Any, image: Any, count: int) -> tuple[Any, Any]:
    """Points all over it, and their colours."""
    points, faces = trimesh.sample.sample_surface(mesh, count, seed=0)
    weights = trimesh.triangles.points_to_barycentric(mesh.triangles[faces], points)
    u, v = (mesh.visual.uv[mesh.faces[faces]] * weights[..., None]).sum(1).T % 1
    rows, columns = image.shape[0] - 1, image.shape[1] - 1
    return points, image[((1 - v) * rows).astype(int), (u * columns).astype(int)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("faces", type=int, nargs="+")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.glb"
        ff.write(ff.read(arguments.model), path)
        model = load(path)
        image = np.asarray(model.visual.material.baseColorTexture.convert("RGB"), float)
        points, colors = samples(model, image, 2_000_000)
        tree = spatial.KDTree(points)
        dots = ff.Mesh(points[:99_999], np.arange(99_999).reshape(-1, 3))  # Any faces will do.
        for faces in arguments.faces:
            for work in (by_facetflow, by_meshoptimizer):
                try:
                    seconds, simple = run_capped(partial(work, path, faces), 180, 8)
                except ExceededError as error:
                    print(f"{work.__name__[3:]:13} {error}")
                    continue
                places, shown = samples(simple, image, 100_000)
                miss = np.abs(shown - colors[tree.query(places)[1]]).mean()
                gaps = ff.surface_distance(dots, ff.Mesh(simple.vertices, simple.faces))
                print(
                    f"{work.__name__[3:]:13} {len(simple.faces):6} faces {seconds:7.3f} s, "
                    f"distance {gaps.mean():.4f}, at most {gaps.max():.3f}, "
                    f"colour off by {miss:.1f} of 255"
                )


if __name__ == "__main__":
    main()
