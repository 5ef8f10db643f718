import subprocess
import sys
from pathlib import Path

import pytest

import facetflow as ff

SCRIPT = Path(__file__).parent.parent.parent / "tools/benchmark/denoise_tables.py"


def rows_of(*arguments):
    text = subprocess.check_output([sys.executable, "-B", SCRIPT, *arguments], text=True)
    rows = (line.strip("| ").split(" | ") for line in text.splitlines()[2:] if line)
    return {row[0]: row[1:] for row in rows}


def test_the_denoiser_s_tables_are_remade_from_folders():
    part = ff.make_part(resolution=24)
    noisy = ff.add_noise(part, sigma=0.2)
    files = {"scans/a|b-scan.ply": noisy, "scans/a|b-truth.ply": ff.subdivide(part)}
    files |= {"papers/part/noisy.ply": noisy, "papers/part/truth.ply": part}
    for name, mesh in files.items():
        ff.write(mesh, name)
    Path("papers/peers.json").write_text('{"part": {"a method": 0.125}}')

    given, plain, ours, share, worst, _ = map(float, rows_of("--scans", "scans")[r"a\|b"])
    assert given > plain > ours
    assert share == pytest.approx(ours / plain, abs=0.01)
    assert worst > share

    row = rows_of("--benchmarks", "papers")["part"]
    assert float(row[2]) == pytest.approx(0.125, abs=0.006)
    assert float(row[3]) == pytest.approx(ff.compare(ff.denoise(noisy), part), abs=0.02)

    assert list(rows_of("--clean", "papers/part")) == ["noisy.ply", "1 of 2 keep every bit"]
