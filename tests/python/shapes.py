"""Meshes as plain arrays."""

from pathlib import Path

import numpy as np

DATA = Path(__file__).parent.parent / "data"


def sheet(size=8, seed=0):
    """A rough height field of quads, with its vertices and faces in no order."""
    random = np.random.default_rng(seed)
    x, y = np.mgrid[:size, :size].reshape(2, -1)
    points = np.column_stack([x, y, random.normal(0, 0.1, size * size)])
    first = (size * x + y)[(x < size - 1) & (y < size - 1)]
    quads = first[:, None] + [0, size, size + 1, 1]
    order = random.permutation(len(points))
    return points[order], random.permutation(np.argsort(order)[quads])


def triangles(size=8):
    points, quads = sheet(size)
    return points, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def unit_normals(points, faces):
    a, b, c = points[faces].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def picture():
    """Rough, and unlike its mirror images."""
    rows, columns = np.mgrid[:32, :48]
    noise = np.random.default_rng(0).integers(0, 40, (32, 48))
    return np.dstack([6 * rows + noise, 4 * columns, noise]).astype(np.uint8)
