"""Times a graph on noisy, bumpy rings of many sizes, under one or more limits on memory.

Usage: large_meshes.py FACETFLOW FOLDER --millions 10 100 --memory 2G -- GRAPH [NAME=VALUE...]

The meshes are made in FOLDER, a strip at a time, and stay there for later runs.
"""

import argparse
import json
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

STRIP = 64  # Rows of vertices that are in memory at once.


def strip_of_points(rows: NDArray[np.int64], around: int, across: int) -> NDArray[np.float64]:
    """The ring has radii 3 and 1, and noise of a fifth of an edge."""
    u, v = np.meshgrid(rows / around, np.arange(across) / across, indexing="ij")
    u, v = 2 * np.pi * u, 2 * np.pi * v
    noise = np.random.default_rng(int(rows[0])).normal(0, 0.2 * 2 * np.pi / across, u.shape)
    tube = 1 + 0.05 * np.sin(24 * u) * np.sin(8 * v) + 0.02 * np.abs(np.sin(31 * u + 9 * v)) + noise
    radius = 3 + tube * np.cos(v)
    return np.stack([radius * np.cos(u), radius * np.sin(u), tube * np.sin(v)], axis=-1)


def strip_of_faces(rows: NDArray[np.int64], around: int, across: int) -> bytes:
    row, column = np.meshgrid(rows, np.arange(across), indexing="ij")
    a, b, c, d = (
        (row + down) % around * across + (column + right) % across
        for down, right in [(0, 0), (1, 0), (1, 1), (0, 1)]
    )
    faces = np.zeros(2 * row.size, dtype=[("count", "u1"), ("corners", "<i4", 3)])
    faces["count"] = 3
    faces["corners"] = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return faces.tobytes()


def write_ring(path: Path, faces: float) -> None:
    across = round((faces / 6) ** 0.5)
    around = 3 * across
    strips = [np.arange(first, min(first + STRIP, around)) for first in range(0, around, STRIP)]
    pending = path.with_suffix(".pending")
    with pending.open("wb") as file:
        file.write(
            f"ply\nformat binary_little_endian 1.0\nelement vertex {around * across}\n"
            "property float x\nproperty float y\nproperty float z\n"
            f"element face {2 * around * across}\nproperty list uchar int vertex_indices\n"
            "end_header\n".encode()
        )
        for rows in strips:
            file.write(strip_of_points(rows, around, across).astype("<f4").tobytes())
        for rows in strips:
            file.write(strip_of_faces(rows, around, across))
    pending.rename(path)


def measure(command: list[str], millions: float) -> str:
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    seconds, mebibytes = report["seconds"], report["peak_bytes"] / 2**20
    return f"{seconds:.1f} s, {seconds / millions:.2f} µs a face, {mebibytes:.0f} MiB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("facetflow")
    parser.add_argument("folder", type=Path)
    parser.add_argument("graph", nargs="+", help="with its settings")
    parser.add_argument("--millions", type=float, nargs="+", default=[10, 30, 100], help="of faces")
    parser.add_argument("--memory", nargs="+", default=["2G"], help="one run for each")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    output = arguments.folder / "result.ply"
    for millions in arguments.millions:
        ring = arguments.folder / f"ring-{millions:g}M.ply"
        if not ring.exists():
            write_ring(ring, 1e6 * millions)
        for memory in arguments.memory:
            command = [arguments.facetflow, "run", *arguments.graph, f"input={ring}"]
            command += [f"output={output}", f"--memory={memory}", "--no-cache", "--json", "--quiet"]
            print(f"{millions:g}M faces in {memory}: {measure(command, millions)}", flush=True)
            output.unlink()


if __name__ == "__main__":
    main()
