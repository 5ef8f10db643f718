"""Small 3MF packages for the tests, written and read by the specification."""

import re
import uuid
import zipfile
from xml.etree import ElementTree

import numpy as np
from mesh_files import FormatTest

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], float)
FACES = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]
OPC = "http://schemas.openxmlformats.org/package/2006"
TYPES = {
    "rels": "application/vnd.openxmlformats-package.relationships+xml",
    "model": "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
    "jpg": "image/jpeg",
    "config": "text/plain",
}


def tetrahedron(attributes='id="1"', properties=lambda face: ""):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in CORNERS)
    faces = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {properties((a, b, c))}/>' for a, b, c in FACES
    )
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{faces}</triangles></mesh>"
    return f"<object {attributes}>{mesh}</object>"


def by_corner(face):
    return 'pid="7" p1="{}" p2="{}" p3="{}"'.format(*face)


def model(resources, items='<item objectid="1"/>', attributes=""):
    return f"""<model xmlns="{SCHEMAS}/core/2015/02" xmlns:m="{SCHEMAS}/material/2015/02"
{attributes}><metadata name="Designer">A &amp; B</metadata>
<resources>{resources}</resources><build>{items}</build></model>"""


def with_uuids(text):
    """As the production extension demands."""
    return re.sub(
        r"<(object|component|build|item)\b", lambda tag: f'{tag[0]} p:UUID="{uuid.uuid4()}"', text
    )


def relations(target, kind="3dmodel"):
    entry = f'<Relationship Id="r" Target="{target}" Type="{SCHEMAS}/2013/01/{kind}"/>'
    return f'<Relationships xmlns="{OPC}/relationships">{entry}</Relationships>'


def parts_of(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def root_of(path):
    return ElementTree.fromstring(parts_of(path)["3D/3dmodel.model"])


def meshes_in(root):
    """By object: its points, and its triangles with all their attributes."""
    return {
        own.get("id"): (
            np.array([[v.get(k) for k in "xyz"] for v in own.iterfind(".//{*}vertex")], float),
            [triangle.attrib for triangle in own.iterfind(".//{*}triangle")],
        )
        for own in root.iterfind(".//{*}object")
        if own.find("{*}mesh") is not None
    }


def faces_of(triangles):
    return np.array([[own["v1"], own["v2"], own["v3"]] for own in triangles], int)


def volume_of(points, faces):
    """It must be closed and consistently wound."""
    edges = [(face[k], face[k - 1]) for face in np.asarray(faces).tolist() for k in range(3)]
    assert len(set(edges)) == len(edges) and set(edges) == {(b, a) for a, b in edges}
    return np.linalg.det(points[faces]).sum() / 6


class PackageTest(FormatTest):
    def save(self, text, others=None):
        types = "".join(f'<Default Extension="{a}" ContentType="{b}"/>' for a, b in TYPES.items())
        parts = {"[Content_Types].xml": f'<Types xmlns="{OPC}/content-types">{types}</Types>'}
        parts |= {"_rels/.rels": relations("/3D/3dmodel.model"), "3D/3dmodel.model": text}
        with zipfile.ZipFile(self.folder / "a.3mf", "w", zipfile.ZIP_DEFLATED) as package:
            for name, content in (parts | (others or {})).items():
                package.writestr(name, content)
        return "a.3mf"
