"""Small glTF files for the tests, written and read by the specification."""

import base64
import io
import json
import struct

import numpy as np
from mesh_files import HALVES, SQUARE
from PIL import Image

CODES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


class Gltf:
    """A square in one node, or what a GLB file holds."""

    def __init__(self, path=None):
        if path:
            content = path.read_bytes()
            size = struct.unpack_from("<I", content, 12)[0]
            self.json, self.binary = json.loads(content[20 : 20 + size]), content[28 + size :]
        else:
            self.json = {"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}]}
            self.json |= {"nodes": [{"mesh": 0}], "accessors": [], "bufferViews": []}
            self.binary = b""
            square = {"attributes": {"POSITION": self.add(SQUARE)}}
            square["indices"] = self.add(np.ravel(HALVES), "u2")
            self.json["meshes"] = [{"primitives": [square]}]
        self.primitive = self.json["meshes"][0]["primitives"][0]
        self.attributes = self.primitive["attributes"]

    def add_view(self, content):
        self.binary += bytes(-len(self.binary) % 4)
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(content)}
        self.json["bufferViews"].append(view)
        self.binary += content
        return len(self.json["bufferViews"]) - 1

    def add(self, values, kind="f4"):
        rows = np.array(values, kind).reshape(len(values), -1)
        self.json["accessors"].append(
            {
                "bufferView": self.add_view(rows.tobytes()),
                "componentType": CODES[kind],
                "count": len(rows),
                "type": TYPES[rows.shape[1]],
                "min": rows.min(0).tolist(),
                "max": rows.max(0).tolist(),
            }
        )
        return len(self.json["accessors"]) - 1

    def use(self, extension):
        self.json.setdefault("extensionsUsed", []).append(extension)

    def add_texture(self, pixels, uvs, transform=None, sampler=None):
        png = io.BytesIO()
        Image.fromarray(pixels).save(png, "png")
        self.json["images"] = [
            {"bufferView": self.add_view(png.getvalue()), "mimeType": "image/png"}
        ]
        self.json |= {"textures": [{"source": 0, "sampler": 0}], "samplers": [sampler or {}]}
        reference = {"index": 0}
        if transform:
            reference["extensions"] = {"KHR_texture_transform": transform}
            self.use("KHR_texture_transform")
        self.json["materials"] = [{"pbrMetallicRoughness": {"baseColorTexture": reference}}]
        self.primitive["material"] = 0
        self.attributes["TEXCOORD_0"] = self.add(uvs)

    def text(self):
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.binary).decode()
        return json.dumps(self.json | {"buffers": [{"byteLength": len(self.binary), "uri": uri}]})

    def view(self, index):
        view = self.json["bufferViews"][index]
        return self.binary[view["byteOffset"] :][: view["byteLength"]]

    def values(self, index):
        accessor = self.json["accessors"][index]
        kind = next(kind for kind, code in CODES.items() if code == accessor["componentType"])
        width = next(width for width, name in TYPES.items() if name == accessor["type"])
        return np.frombuffer(self.view(accessor["bufferView"]), kind).reshape(-1, width)

    def __getitem__(self, attribute):
        return self.values(self.attributes[attribute])

    def pixels(self):
        return np.array(Image.open(io.BytesIO(self.view(self.json["images"][0]["bufferView"]))))
