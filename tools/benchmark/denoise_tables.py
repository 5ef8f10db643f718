"""Remakes the tables of docs/denoise.md, as Markdown. It needs facetflow's Python package."""

import argparse
import importlib
import json
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

ff: Any = importlib.import_module("facetflow")

REGIONS = 24
MESH_FILES = {".obj", ".ply", ".off", ".stl", ".glb", ".vtp", ".3mf"}

Row = list[str]


def meshes_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.suffix.lower() in MESH_FILES)


def regions_of(centroids: Any) -> Any:
    """The number of each face's region. Each new seed is the face furthest from all the others."""
    gaps, regions, seed = np.full(len(centroids), np.inf), np.zeros(len(centroids), int), 0
    for region in range(REGIONS):
        distances = np.linalg.norm(centroids - centroids[seed], axis=1)
        regions[distances < gaps] = region
        gaps = np.minimum(gaps, distances)
        seed = int(gaps.argmax())
    return regions


def errors_by_area(mesh: Any, truth: Any, regions: Any) -> tuple[float, Any]:
    """The mean angle to the true normals: over all, and in each region."""
    angles = ff.normal_error(mesh, ff.reference_normals(mesh, truth))
    areas = np.where(np.isnan(angles), 0, ff.face_areas(mesh))
    sums, totals = np.bincount(regions, np.nan_to_num(angles) * areas), np.bincount(regions, areas)
    return float(sums.sum() / totals.sum()), sums / totals


def scans(folder: Path) -> Iterator[Row]:
    """NAME-scan.ply, and the true model as NAME-truth.ply."""
    yield ["Scan", "Input", "Taubin", "`denoise`", "Share", "Worst region", "`denoise_sd`"]
    for path in meshes_in(folder, "*-scan.*"):
        name = path.stem.removesuffix("-scan")
        for truth in map(ff.read, meshes_in(folder, f"{name}-truth.*")):
            scan = ff.read(path)
            results = scan, ff.smooth_taubin(scan), ff.denoise(scan), ff.denoise_sd(scan)
            regions = regions_of(np.nan_to_num(ff.face_centroids(results[1])))
            given, plain, ours, sd = (errors_by_area(mesh, truth, regions) for mesh in results)
            shares = ours[0] / plain[0], np.nanmax(ours[1] / plain[1])
            yield [name, *(f"{x:.2f}" for x in (given[0], plain[0], ours[0], *shares, sd[0]))]


def benchmarks(folder: Path) -> Iterator[Row]:
    """NAME/noisy.obj and NAME/truth.obj. A peers.json may give {NAME: {method: δ}}."""
    yield ["Mesh", "Taubin", "`denoise_guided`", "Best known", "`denoise`", "Flipped faces"]
    listed = folder / "peers.json"
    peers = json.loads(listed.read_text()) if listed.exists() else {}
    ratios = []
    for path in meshes_in(folder, "*/noisy.*"):
        noisy, truth = ff.read(path), ff.read(path.with_stem("truth"))
        plain, guided, ours = (
            ff.run("compare", input=graph(noisy), reference=truth)
            for graph in (ff.smooth_taubin, ff.denoise_guided, ff.denoise)
        )
        best = min([plain["delta"], guided["delta"], *peers.get(path.parent.name, {}).values()])
        ratios.append(ours["delta"] / best)
        figures = (f"{x:.2f}" for x in (plain["delta"], guided["delta"], best, ours["delta"]))
        yield [path.parent.name, *figures, str(ours["flipped_faces"])]
    if ratios:
        mean = np.exp(np.log(ratios).mean())
        yield ["Geometric mean, to the best known", "", "", "1", f"{mean:.2f}", ""]


def clean_models(folder: Path) -> Iterator[Row]:
    """Any meshes. It lists those that move."""
    yield ["Model", "Largest move, of the diagonal", "δ"]
    paths, unmoved = meshes_in(folder, "*"), 0
    for path in paths:
        try:
            model = ff.read(path)
        except ff.Error:
            yield [path.name, "unreadable", ""]
            continue
        result = ff.denoise(model)
        move = np.linalg.norm(result.points - model.points, axis=1).max()
        if move == 0:
            unmoved += 1
            continue
        share = move / np.linalg.norm(np.ptp(model.points, axis=0))
        yield [path.name, f"{share:.2%}", f"{ff.compare(result, model):.2f}"]
    yield [f"{unmoved} of {len(paths)} keep every bit", "", ""]


def relief_heights(x: Any, y: Any) -> Iterator[tuple[str, Any, tuple[float, ...]]]:
    """Each with its levels of noise."""
    u, v = x % 15 - 7.3, y % 19 - 4.2
    bar = np.hypot(np.maximum(abs(u) - 4, 0), v)
    stem = np.hypot(u, np.maximum(abs(v - 5) - 5, 0))
    letters = -0.8 / (1 + np.exp(2.5 * (np.minimum(bar, stem) - 1.5)))
    yield "Letters, 3 steps wide and 0.8 deep", letters, (0.03, 0.1)

    frequency = np.hypot(*np.meshgrid(*map(np.fft.fftfreq, x.shape)))
    frequency[0, 0] = 1
    spectrum = np.fft.fft2(np.random.default_rng(3).normal(size=x.shape))
    terrain = np.fft.ifft2(spectrum * frequency**-2 * np.exp(-16 * frequency**2)).real
    terrain *= 0.3 / np.gradient(terrain)[0].std()
    yield "Terrain with relief of every width", terrain, (0.01, 0.05, 0.2)

    marks = 0.2 * np.sin(2 * np.pi / 5 * np.hypot(x + 40, y + 25))
    yield "Tool marks, 5 steps apart", marks, (0.02, 0.1)

    grooves = [abs((0.8 * x + slant * y) % 6.7 - 3.35) for slant in (0.6, -0.6)]
    yield "A knurl with sharp grooves", 0.25 * np.minimum(*grooves), (0.03,)


def reliefs() -> Iterator[Row]:
    yield ["Relief", "Noise", "Input", "Taubin", "Tuned sinc", "`denoise`"]
    x, y = np.indices((200, 200)).astype(float)
    index = np.arange(x.size).reshape(x.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], 2)
    faces = quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    for name, heights, levels in relief_heights(x, y):
        truth = ff.Mesh(np.stack([x, y, heights], 2).reshape(-1, 3), faces)
        for level in levels:
            noise = np.random.default_rng(1).normal(0, level, (x.size, 1))
            noisy = truth.with_points(truth.points + noise * [0, 0, 1])
            sincs = (
                ff.smooth_sinc(noisy, pass_band=band, boundary="projected")
                for band in (0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2, 1.5)
            )
            groups = [noisy], [ff.smooth_taubin(noisy)], sincs, [ff.denoise(noisy)]
            errors = (min(ff.compare(mesh, truth) for mesh in group) for group in groups)
            yield [name if level == levels[0] else "", str(level), *(f"{e:.2f}" for e in errors)]


def as_text(cell: str) -> str:
    """A file's name must not become markup."""
    return "".join(f"\\{c}" if c in "\\|*_`<>[]&" else c for c in " ".join(cell.split()))


def print_table(rows: Iterable[Row]) -> None:
    for number, row in enumerate(rows):
        print("|", " | ".join(map(as_text, row) if number else row), "|", flush=True)
        if number == 0:
            print("|---|" + "--:|" * (len(row) - 1))
    print()


def folder_named(name: str) -> Path:
    if not Path(name).is_dir():
        raise argparse.ArgumentTypeError(f"{name} is not a folder")
    return Path(name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = {"scans": scans, "benchmarks": benchmarks, "clean": clean_models}
    for name, table in tables.items():
        parser.add_argument(f"--{name}", type=folder_named, metavar="FOLDER", help=table.__doc__)
    parser.add_argument("--reliefs", action="store_true", help="These are generated.")
    arguments = vars(parser.parse_args())
    if not any(arguments.values()):
        parser.error("name at least one table")
    warnings.simplefilter("ignore")
    ff.configure(cache=False)
    for name, table in tables.items():
        if arguments[name]:
            print_table(table(arguments[name]))
    if arguments["reliefs"]:
        print_table(reliefs())


if __name__ == "__main__":
    main()
