"""Opens the outputs that try-readers has kept, and prints what other programs object to."""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import lib3mf
import numpy as np
import trimesh

VALIDATE = """
const fs = require('fs');
require('gltf-validator').validateBytes(new Uint8Array(fs.readFileSync(process.argv[1])))
  .then(report => console.log(JSON.stringify(report.issues.messages)));
"""
# trimesh shows neither poses nor GPU instances.
POSING = (b'"skins"', b'"weights"', b"gpu_instancing")


def output_of(*command):
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def by_validator(path):
    messages = output_of("node", "-e", VALIDATE, path)
    return [f"{own['code']} at {own.get('pointer')}" for own in messages if own["severity"] == 0]


def by_lib3mf(path):
    reader = lib3mf.get_wrapper().CreateModel().QueryReader("3mf")
    reader.ReadFromFile(str(path))
    return [reader.GetWarning(i)[1] for i in range(reader.GetWarningCount())]


def by_trimesh(path):
    area = trimesh.load(path, force="mesh", process=False).area
    ours = output_of(os.environ["FACETFLOW"], "info", "--json", path)["area"]
    if np.isclose(area, ours, rtol=0.01) or any(word in path.read_bytes() for word in POSING):
        return []
    return [f"an area of {area}, and not {ours}"]


READERS = {
    by_validator: {".gltf", ".glb"},
    by_lib3mf: {".3mf"},
    by_trimesh: {".obj", ".ply", ".off", ".stl", ".gltf", ".glb", ".3mf"},
}


def main():
    counts, objections = Counter(), []
    for names in sorted(Path(os.environ["FACETFLOW_KEEP_OUTPUTS"]).glob("*/outputs.txt")):
        for path in sorted({names.parent / name for name in names.read_text().splitlines()}):
            for reader in (own for own, suffixes in READERS.items() if path.suffix in suffixes):
                counts[reader.__name__] += 1
                try:
                    found = reader(path)
                except Exception as error:
                    found = [repr(error)]
                objections += [f"{path}, {reader.__name__}: {text}" for text in found]
    print("Files read:", dict(counts))
    return "\n".join(objections) or (None if counts else "no files were found")


if __name__ == "__main__":
    sys.exit(main())
