"""Does with PyMeshLab what a graph that cleans a scan does, as a peer for the benchmark."""

import argparse
import time
from collections.abc import Callable

import pymeshlab  # type: ignore[import-not-found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    meshes = pymeshlab.MeshSet()
    filters: dict[str, Callable[[float], object]] = {
        "remove_small_parts": lambda faces: (
            meshes.meshing_remove_connected_component_by_face_number(mincomponentsize=int(faces))
        ),
        "fill_holes": lambda length: meshes.meshing_close_holes(
            maxholesize=1000, refinehole=True, refineholeedgelen=pymeshlab.PureValue(length)
        ),
    }
    parser.add_argument("graph", choices=filters)
    parser.add_argument("input")
    parser.add_argument("output")
    parser.add_argument("value", type=float, help="a number of faces, or an edge length")
    arguments = parser.parse_args()
    meshes.load_new_mesh(arguments.input)
    start = time.perf_counter()
    filters[arguments.graph](arguments.value)
    print(f"its filter alone took {time.perf_counter() - start:.3f} s")
    meshes.save_current_mesh(arguments.output)


if __name__ == "__main__":
    main()
