"""3MF packages are read as their specification says, and all else in them passes through."""

import io
import json
import unittest
from xml.etree import ElementTree

import numpy as np
from gltf_files import Gltf
from mesh_files import noise
from PIL import Image
from three_mf_files import (
    CORNERS,
    FACES,
    SCHEMAS,
    PackageTest,
    by_corner,
    faces_of,
    meshes_in,
    model,
    parts_of,
    relations,
    root_of,
    tetrahedron,
    volume_of,
    with_uuids,
)

COLORS = """<m:colorgroup id="7"><m:color color="#FF0000"/><m:color color="#00ff0080"/>
<m:color color="#000080"/><m:color color="#0A0A0A"/></m:colorgroup>"""


class ThreeMfTest(PackageTest):
    def assembly(self):
        """A mirrored part from another model file, within an object that is turned and moved."""
        mirrored = (
            'p:path="/3D/Parts/a%20b.model" objectid="5" transform="-1 0 0 0 1 0 0 0 1 0 0 0"'
        )
        whole = (
            f'<object id="2" name="lid"><components><component {mirrored}/></components></object>'
        )
        items = '<item objectid="1"/><item objectid="2" transform="0 2 0 -2 0 0 0 0 2 9 0 0"/>'
        head = f'unit="inch" xmlns:p="{SCHEMAS}/production/2015/06" requiredextensions="p"'
        return self.save(
            with_uuids(model(tetrahedron('id="1" name="box"') + whole, items, head)),
            {
                "3D/Parts/a%20b.model": with_uuids(model(tetrahedron('id="5"'), "", head)),
                "3D/_rels/3dmodel.model.rels": relations("/3D/Parts/a%20b.model"),
                "Metadata/print.config": "layer = 0.2",
            },
        )

    def test_objects_are_placed_by_components_and_the_build(self):
        obj = self.obj(self.assembly())
        x, y, z = CORNERS.T
        self.assert_close(obj.points, np.vstack([CORNERS, np.c_[9 - 2 * y, -2 * x, 2 * z]]))
        self.assertEqual(obj.faces, FACES + [[4 + a, 4 + c, 4 + b] for a, b, c in FACES])
        self.assertEqual(obj.rows("o"), [["box"], ["lid"]])
        self.assertIn("# Designer: A & B", obj.text)
        self.assertIn("the unit 'inch'", self.errors)

    def test_only_the_vertices_change(self):
        before = parts_of(self.folder / self.assembly())
        after = parts_of(self.move("a.3mf", "b.3mf", "p + vec(0.25 * p.z, 0, 0)"))
        self.assertEqual(self.errors, "")
        self.assertEqual(after.keys(), before.keys())
        for name in before:
            if not name.endswith(".model"):
                self.assertEqual(after[name], before[name])
                continue
            old, new = (
                [
                    (own.tag, own.attrib)
                    for own in ElementTree.fromstring(parts[name]).iter()
                    if "x" not in own.attrib
                ]
                for parts in (before, after)
            )
            self.assertEqual(new, old)
        points = self.obj("a.3mf").points
        self.assert_close(self.obj("b.3mf").points, points + np.outer(points[:, 2], [0.25, 0, 0]))

    def test_new_faces_go_into_the_objects_that_they_came_from(self):
        before = parts_of(self.folder / self.assembly())
        after = parts_of(self.filter("remesh", "a.3mf", "b.3mf", "edge_length=0.4"))
        self.assertEqual(self.errors, "")
        self.assertEqual(after.keys(), before.keys())
        self.assertEqual(after["Metadata/print.config"], b"layer = 0.2")
        for name in ("3D/3dmodel.model", "3D/Parts/a%20b.model"):
            old, new = (ElementTree.fromstring(parts[name]) for parts in (before, after))
            for tag in ("object", "component", "item", "metadata"):
                rows = [
                    [own.attrib for own in root.iterfind(".//{*}" + tag)] for root in (old, new)
                ]
                self.assertEqual(*rows)
            self.assertEqual(new.get("unit"), "inch")
            ((points, triangles),) = meshes_in(new).values()
            self.assertGreater(len(triangles), 20)
            self.assertAlmostEqual(volume_of(points, faces_of(triangles)), 1 / 6)

    def test_new_faces_name_what_referred_to_the_old(self):
        sets = f'<t:trianglesets xmlns:t="{SCHEMAS}/trianglesets/2021/07"/></mesh>'
        source = self.save(
            model(tetrahedron().replace("</mesh>", sets)), {"Metadata/Slic3r_PE_model.config": "?"}
        )
        self.filter("remesh", source, "b.3mf", "edge_length=0.4")
        self.assertIn("going on without the slicer's settings", self.errors)
        self.assertIn("its 'trianglesets', the part 'Metadata/Slic3r_PE_model.config'", self.errors)

    def test_copies_of_an_object_take_the_first_shape_with_a_warning(self):
        items = '<item objectid="1"/><item objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0"/>'
        self.move(self.save(model(tetrahedron(), items)), "b.3mf", "2 * p")
        self.assertIn("copies of an object", self.errors)
        self.assert_close(self.obj("b.3mf").points[4:], 2 * CORNERS + [5, 0, 0])

    def test_vertex_colours_go_both_ways_and_are_changed_in_place(self):
        source = self.save(model(COLORS + tetrahedron('id="1" pid="7" pindex="0"', by_corner)))
        rows = "0 0 0 255 0 0 255\n1 0 0 0 255 0 128\n0 1 0 0 0 128 255\n"
        self.assertIn(rows, self.as_text(source, "b.ply").read_text())
        self.assertIn(rows, self.as_text(self.convert("b.ply", "c.3mf"), "d.ply").read_text())
        self.write(
            "red.yaml",
            "version: 1\ninputs: {input: mesh}\nnodes:\n"
            "  height: {type: compute, with: {p: input}, value: 0.2 + p.z / 5}\n"
            "  red: {type: set_attribute, mesh: input, name: red, field: height}\n"
            "outputs: {output: red}",
        )
        self.assertEqual(len(root_of(self.filter("red.yaml", source, "e.3mf"))[1]), 3)
        self.assert_close(
            self.obj("e.3mf").colors[:, :2], [[0.2, 0], [0.2, 1], [0.2, 0], [0.4, 10 / 255]]
        )

    def test_base_materials_are_materials_and_face_colours(self):
        bases = '<base name="red &lt;PLA&gt;" displaycolor="#FF0000"/>'
        bases += '<base name="b" displaycolor="#0000FF"/>'
        solid = tetrahedron('id="1" pid="7" pindex="1"', lambda face: 'p1="0"' * (face[0] == 1))
        source = self.save(model(f'<basematerials id="7">{bases}</basematerials>{solid}'))
        self.assertIn(
            "3 0 1 3 0 0 255\n3 1 2 3 255 0 0\n", self.as_text(source, "b.ply").read_text()
        )
        self.assertEqual(self.obj(source).rows("usemtl"), [["b"], ["red", "<PLA>"], ["b"]])
        root = root_of(self.convert("as_obj/mesh.obj", "c.3mf"))
        self.assertEqual(
            root.findall(".//{*}base")[1].attrib, {"name": "red <PLA>", "displaycolor": "#FF0000"}
        )
        self.assertEqual([own.get("p1") for own in root.iterfind(".//{*}triangle")], list("0010"))

    def test_base_materials_stay_beside_vertex_colours(self):
        base = '<basematerials id="8"><base name="TPU" displaycolor="#80808040"/></basematerials>'
        painted = tetrahedron('id="1" pid="7" pindex="0"', by_corner)
        plain = tetrahedron('id="2" pid="8" pindex="0" type="support"')
        items = '<item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 5 0 0"/>'
        source = self.save(model(COLORS + base + painted + plain, items))
        for graph, *settings in (("filter_texture", "size=2"), ("remesh", "edge_length=0.4")):
            root = root_of(self.filter(graph, source, "b.3mf", *settings))
            group, last = root.find(".//{*}basematerials"), root.findall(".//{*}object")[1]
            self.assertEqual(group[0].attrib, {"name": "TPU", "displaycolor": "#80808040"})
            used = {own.get("pid", last.get("pid")) for own in last.iterfind(".//{*}triangle")}
            self.assertEqual(used, {group.get("id")})
        self.assertEqual(last.get("type"), "support")
        self.assertEqual(len(root.findall(".//{*}colorgroup")), 1)
        material = Gltf(self.convert(source, "c.glb")).json["materials"][0]
        self.assert_close(material["pbrMetallicRoughness"]["baseColorFactor"][0], 0.21586)
        self.convert(self.save(model(base + plain, '<item objectid="2"/>')), "c.glb")
        back = root_of(self.convert("c.glb", "d.3mf")).find(".//{*}base")
        self.assertEqual(back.get("displaycolor"), "#808080")

    def test_textures_go_both_ways_and_are_filtered_in_place(self):
        jpeg = io.BytesIO()
        Image.fromarray(noise((32, 32, 3))).save(jpeg, "jpeg", quality=100)
        uvs = "".join(f'<m:tex2coord u="{x + z}" v="{y + z}"/>' for x, y, z in CORNERS)
        texture = (
            '<m:texture2d id="6" path="/3D/a.jpg" contenttype="image/jpeg" tilestyleu="mirror"/>'
        )
        group = f'<m:texture2dgroup id="7" texid="6">{uvs}</m:texture2dgroup>'
        others = {"3D/a.jpg": jpeg.getvalue()}
        others["3D/_rels/3dmodel.model.rels"] = relations("/3D/a.jpg", "3dtexture")
        source = self.save(
            model(texture + group + tetrahedron('id="1" pid="7" pindex="0"', by_corner)), others
        )
        again = self.convert(self.convert(source, "b.glb"), "c.3mf")
        self.assertEqual(parts_of(again)["3D/Textures/texture0.jpg"], jpeg.getvalue())
        self.assertEqual(root_of(again).find(".//{*}texture2d").get("tilestyleu"), "mirror")
        self.assert_close(self.obj("c.3mf").uvs[3:6], [[0, 0], [1, 0], [1, 1]])
        finer = parts_of(self.filter("remesh", source, "e.3mf", "edge_length=0.4"))
        self.assertEqual([name for name in finer if "jpg" in name], ["3D/Textures/texture0.jpg"])
        self.assertNotIn(b"a.jpg", finer["3D/_rels/3dmodel.model.rels"])
        filtered = self.filter("filter_texture", source, "d.3mf")
        self.assertEqual(root_of(filtered).find(".//{*}texture2d").get("contenttype"), "image/png")
        self.assertTrue(parts_of(filtered)["3D/a.jpg"].startswith(b"\x89PNG"))
        self.assertIn(
            b'"/3D/a.jpg" ContentType="image/png"', parts_of(filtered)["[Content_Types].xml"]
        )

    def test_groups_that_share_vertices_stay_one_solid(self):
        points = "".join(f"v {x} {y} {z}\n" for x, y, z in CORNERS)
        self.write("a.obj", points + "o a\nf 1 3 2\nf 1 2 4\nf 1 1 2\no b\nf 2 3 4\nf 1 4 3\n")
        root = root_of(self.convert("a.obj", "b.3mf"))
        self.assertEqual(len(root.findall(".//{*}object")), 1)
        self.assertIn("become one object", self.errors)
        self.assertIn("leaves out 1 triangle", self.errors)

    def faceted(self, *nodes):
        """A tetrahedron as glTF stores a flat-shaded one: no two faces share a vertex."""
        gltf = Gltf()
        gltf.json |= {"meshes": [], "nodes": [], "scenes": [{"nodes": list(range(len(nodes)))}]}
        for number, (faces, scale) in enumerate(nodes):
            points = gltf.add(CORNERS[np.ravel(faces)] * scale)
            gltf.json["meshes"].append({"primitives": [{"attributes": {"POSITION": points}}]})
            gltf.json["nodes"].append({"mesh": number})
        self.write("a.gltf", gltf.text())
        return "a.gltf"

    def solids(self, source, *settings):
        root = root_of(self.filter("convert", source, "b.3mf", *settings))
        self.assertEqual(root.get("unit"), "millimeter")
        return [
            (points, volume_of(points, faces_of(own))) for points, own in meshes_in(root).values()
        ]

    def test_a_gltf_model_arrives_closed_upright_and_in_millimetres(self):
        source = self.faceted((FACES, [0.02, 0.05, 0.01]))
        ((points, volume),) = self.solids(source)
        self.assert_close([points.min(0), points.max(0)], [[0, -10, 0], [20, 0, 50]], 1e-5)
        self.assert_close(volume, 10000 / 6, 1e-3)
        back = Gltf(self.convert("b.3mf", "c.glb"))["POSITION"]
        self.assert_close([back.min(0), back.max(0)], [[0, 0, 0], [0.02, 0.05, 0.01]])
        found = json.loads(
            self.facetflow("run", "compare", "input=b.3mf", "reference=c.glb", "--json")
        )
        self.assertLess(found["outputs"]["hausdorff"], 1e-4)
        self.assert_close(self.obj(source).points.max(0), [0.02, 0.05, 0.01])

    def test_patches_of_a_solid_become_one_object_and_solids_that_touch_do_not(self):
        self.assertEqual(len(self.solids(self.faceted((FACES[:2], 1), (FACES[2:], 1)))), 1)
        self.assertIn("become one object", self.errors)
        mirrored = [face[::-1] for face in FACES]
        volumes = [own for _, own in self.solids(self.faceted((FACES, 1), (mirrored, [-1, 1, 1])))]
        self.assert_close(volumes, [1e9 / 6] * 2, 1)

    def test_settings_override_what_a_file_states_and_state_what_it_does_not(self):
        source = self.faceted((FACES, [20, 50, 10]))
        self.solids(source)
        self.assertIn("50 metres long", self.errors)
        ((points, _),) = self.solids(source, "unit=millimeter", "up=z")
        self.assert_close(points.max(0), [20, 50, 10])
        self.filter("convert", source, "c.stl", "to_unit=centimeter", "to_up=z")
        self.assert_close(np.ptp(self.obj("c.stl").points, axis=0), [2000, 1000, 5000])
        self.assert_close(
            np.ptp(Gltf(self.convert("c.stl", "d.glb"))["POSITION"], axis=0), [2000, 1000, 5000]
        )
        again = Gltf(self.filter("convert", "c.stl", "e.glb", "unit=centimeter", "up=z"))
        self.assert_close(again["POSITION"].max(0), [20, 50, 10])
        self.facetflow("run", "convert", "input=c.stl", "output=f.stl", "to_up=y", status=1)
        self.assertIn("'to_up' needs 'up' too", self.errors)

    def test_bad_files_are_refused_with_the_place_and_the_cause(self):
        def holding(inner, times=1):
            return "<components>" + f'<component objectid="{inner}"/>' * times + "</components>"

        fan_out = "".join(f'<object id="{i}">{holding(i + 1, 9)}</object>' for i in range(1, 20))
        volume = f'xmlns:v="{SCHEMAS}/volumetric/2022/01" requiredextensions="v"'
        beams = f'xmlns:b="{SCHEMAS}/beamlattice/2017/02" requiredextensions="m b"'
        for text, cause in (
            (
                model(tetrahedron().replace('v3="2"', 'v3="4"')),
                "3D/3dmodel.model:3: 'v3' of 'triangle' is '4'",
            ),
            (model(tetrahedron().replace("1.0", "1,0")), "decimal point"),
            (model(tetrahedron(), '<item objectid="3"/>'), "there is no object 3"),
            (model(tetrahedron(), ""), "no items"),
            (model(tetrahedron(), attributes='unit="cubit"'), "unknown unit 'cubit'"),
            (model(tetrahedron(), attributes=volume), "holds volume data"),
            (model(tetrahedron(), attributes=beams), "beamlattice/2017/02, which is not supported"),
            (model(f'<object id="1">{holding(1)}</object>'), "contain themselves"),
            (model(fan_out + tetrahedron('id="20"')), "limited to 100000"),
            (model("<a>" * 99 + "</a>" * 99), "more than 64 levels"),
            (model(tetrahedron())[:-5], "may be cut short"),
            (model(tetrahedron()) + " " * 2**27, "the limit is 200 times"),
        ):
            self.assertIn(cause, self.refusal(self.save(text)))
        self.write("a.3mf", model(tetrahedron()))
        self.assertIn("a ZIP archive, which this is not", self.refusal("a.3mf"))


if __name__ == "__main__":
    unittest.main()
