"""Times facetflow's Python package beside other libraries, and measures each result's error.

It needs pymeshlab, open3d, pyvista, meshlib, trimesh, scipy, fast-simplification and
meshoptimizer.
"""

import argparse
import importlib
import statistics
import tempfile
import time
import timeit
import warnings
from functools import partial
from typing import Any

import numpy as np
import python_filters
from capped import ExceededError, run_capped
from python_filters import Arrays

ff: Any = importlib.import_module("facetflow")

RUNS = 15
ENOUGH_SECONDS = 10
OF_CLEAN_MESHES = ("simplify", "remesh")


def measure(name: str, library: str, given: Arrays, length: float) -> tuple[float, Arrays]:
    """The median time. facetflow has its usual settings, and empty caches in each run."""
    warnings.simplefilter("ignore")
    importlib.import_module(python_filters.MODULES[library])
    work = python_filters.filters(len(given[1]) // 10, length)[name][library]
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        points, faces = (array.copy() for array in given)
        with tempfile.TemporaryDirectory() as folder, ff.configure(cache=folder):
            start = time.perf_counter()
            result = python_filters.run(library, work, points, faces)
            times.append(time.perf_counter() - start)
    return statistics.median(times), result


def edge_lengths(mesh: Any) -> Any:
    return np.linalg.norm(np.subtract(*mesh.points[mesh.edges.T]), axis=1)


def error_of(name: str, result: Any, clean: Any) -> str:
    if name not in OF_CLEAN_MESHES:
        return f"{ff.compare(result, clean):.2f}°"
    distance = ff.surface_distance(clean, result).mean() / edge_lengths(clean).mean()
    lengths = edge_lengths(result)
    spread = f", lengths ±{lengths.std() / lengths.mean():.0%}" if name == "remesh" else ""
    return f"{distance:.4f} edges, {len(result.faces)} faces{spread}"


def print_overhead() -> None:
    """With twelve faces, or with a result from the cache, next to all of a call is overhead."""
    tiny, ball = ff.make_sphere(resolution=1), ff.add_noise(ff.make_sphere())
    calls: list[tuple[Any, Any, object]]
    calls = [(ff.face_normals, tiny, False), (ff.smooth_taubin, tiny, False)]
    calls += [(graph, ball, "memory") for graph in (ff.denoise, ff.clean_scan, ff.enhance)]
    for function, mesh, cache in calls:
        with ff.configure(cache=cache):
            seconds = statistics.median(
                timeit.repeat(partial(function, mesh), number=1, repeat=500)
            )
        print(f"{function.__name__}, {'cached' if cache else 'run'}: {1000 * seconds:.2f} ms")


def main() -> None:
    every = python_filters.filters(0, 0)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filters", nargs="*", choices=every, default=list(every))
    parser.add_argument("--libraries", nargs="+", default=list(python_filters.MODULES))
    parser.add_argument("--resolution", type=int, default=290, help="290 gives 1M faces")
    parser.add_argument("--seconds", type=float, default=180, help="the cap for each library")
    parser.add_argument("--gibibytes", type=float, default=12, help="and on its address space")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print_overhead()
    ff.configure(cache=False)
    clean = ff.make_bumpy_cube(resolution=arguments.resolution)
    noisy = ff.add_noise(clean, sigma=0.2)
    length = 1.6 * edge_lengths(clean).mean()
    print(f"{len(clean.faces)} faces, with an error of {ff.compare(noisy, clean):.2f}°")
    for name in arguments.filters:
        mesh = clean if name in OF_CLEAN_MESHES else noisy
        given = np.array(mesh.points), mesh.faces.astype(np.int32)
        for library in (library for library in every[name] if library in arguments.libraries):
            work = partial(measure, name, library, given, length)
            try:
                seconds, result = run_capped(work, arguments.seconds, arguments.gibibytes)
            except ExceededError as excess:
                print(f"{name:10} {library:13} {excess}", flush=True)
                continue
            error = error_of(name, ff.Mesh(*result), clean)
            print(f"{name:10} {library:13} {seconds:8.3f} s  {error}", flush=True)


if __name__ == "__main__":
    main()
