"""Times `repair` beside `denoise_guided`, and `align` beside Open3D, on a scan of about 1M faces.

It needs open3d.
"""

import argparse
import importlib
import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

ff: Any = importlib.import_module("facetflow")
open3d: Any = importlib.import_module("open3d")

RUNS = 5
TURN = open3d.geometry.get_rotation_matrix_from_axis_angle([1.1, -0.7, 2])


def damaged(points: Any, faces: Any, each: int) -> tuple[Any, Any]:
    """With so many holes, reversed faces, doubled faces, fins and tangles."""
    random = np.random.default_rng(1)
    holes, turned, doubled, fins, tangles = random.choice(len(faces), (5, each), replace=False)
    edge = np.linalg.norm(points[faces[:, 0]] - points[faces[:, 1]], axis=1).mean()
    points, faces = points.copy(), faces.copy()
    points[faces[tangles]] += 3 * edge * random.normal(size=(each, 3, 3))
    faces[turned] = faces[turned, ::-1]
    tips = points[faces[fins, 0]] + edge * random.normal(size=(each, 3))
    is_gone = np.zeros(len(points), bool)
    for center in points[faces[holes, 0]]:
        is_gone |= np.linalg.norm(points - center, axis=1) < 6 * edge
    kept = faces[~is_gone[faces].any(axis=1)]
    added = np.c_[faces[fins, :2], len(points) + np.arange(each)]
    return np.r_[points, tips], np.r_[kept, faces[doubled], added]


def align_by_open3d(scan: Any, reference: Any, faces: Any) -> Any:
    """As its tutorial does: RANSAC on FPFH features, and then ICP from points to planes."""
    registration = open3d.pipelines.registration
    search = open3d.geometry.KDTreeSearchParamHybrid
    voxel = np.linalg.norm(np.ptp(reference, axis=0)) / 60
    clouds, thin, features = [], [], []
    for points in (scan, reference):
        mesh = open3d.geometry.TriangleMesh(
            open3d.utility.Vector3dVector(points), open3d.utility.Vector3iVector(faces)
        ).compute_vertex_normals()
        cloud = open3d.geometry.PointCloud(mesh.vertices)
        cloud.normals = mesh.vertex_normals
        clouds.append(cloud)
        thin.append(cloud.voxel_down_sample(voxel).normalize_normals())
        features.append(registration.compute_fpfh_feature(thin[-1], search(5 * voxel, 100)))
    rough = registration.registration_ransac_based_on_feature_matching(
        *thin,
        *features,
        True,
        1.5 * voxel,
        checkers=[
            registration.CorrespondenceCheckerBasedOnEdgeLength(0.9),
            registration.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
        ],
    )
    matrix = registration.registration_icp(
        *clouds,
        0.4 * voxel,
        rough.transformation,
        registration.TransformationEstimationPointToPlane(),
    ).transformation
    return scan @ matrix[:3, :3].T + matrix[:3, 3]


def alternate(works: dict[str, Callable[[], Any]]) -> dict[str, tuple[float, Any]]:
    """The median time of each, and its last result."""
    times: dict[str, list[float]] = {name: [] for name in works}
    results = {}
    for _ in range(RUNS):
        for name, work in works.items():
            start = time.perf_counter()
            results[name] = work()
            times[name].append(time.perf_counter() - start)
    return {name: (statistics.median(times[name]), results[name]) for name in works}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", help="a closed scan")
    parser.add_argument("--levels", type=int, default=2, help="how often to subdivide it")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    ff.configure(cache=False)
    clean = ff.subdivide(ff.read(arguments.mesh), levels=arguments.levels)
    points, faces = np.array(ff.add_noise(clean, sigma=0.1).points), clean.faces.astype(np.int32)
    print(f"{len(faces)} faces")

    broken = damaged(points, faces, 100)
    for name, (seconds, _) in alternate(
        {
            "repair": lambda: ff.repair(ff.Mesh(*broken)),
            "denoise_guided": lambda: ff.denoise_guided(ff.Mesh(*broken)),
        }
    ).items():
        print(f"{name:15} {seconds:6.2f} s")

    scan, reference = points @ TURN.T + 100, np.array(clean.points)
    for name, (seconds, moved) in alternate(
        {
            "align": lambda: ff.align(ff.Mesh(scan, faces), ff.Mesh(reference, faces)).points,
            "Open3D": lambda: align_by_open3d(scan, reference, faces),
        }
    ).items():
        off = np.linalg.norm(moved - points, axis=1).max() / np.linalg.norm(np.ptp(points, axis=0))
        print(f"{name:15} {seconds:6.2f} s  off by {off:.1e} of the diagonal")


if __name__ == "__main__":
    main()
