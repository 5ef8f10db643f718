"""glTF files mean what the specification and its extensions say."""

import base64
import copy
import shutil
import unittest

import numpy as np
from gltf_files import Gltf
from harness import SOURCE
from mesh_files import SQUARE, FormatTest, noise
from PIL import Image

UVS = SQUARE[:, :2]
CLAMP, MIRROR = 33071, 33648
BEND = "vec(p.x, p.y, p.z + 0.25 * p.x * p.y)"


def bending(y):
    return np.clip(2 * y - 0.5, 0, 1)


def bump(x, y):
    return 0.1 * np.exp(-((x - 0.3) ** 2 + (y - 0.6) ** 2) / 0.03)


class GltfTest(FormatTest):
    def save(self, gltf):
        self.write("a.gltf", gltf.text())
        return "a.gltf"

    def assert_shows(self, gltf, points):
        """And that a change goes back into the file so as to be shown as it was made."""
        self.assert_close(self.obj(self.save(gltf)).points, points)
        changed = Gltf(self.move("a.gltf", "b.glb", BEND))
        warnings = self.errors
        bent = points + np.outer(0.25 * points[:, 0] * points[:, 1], [0, 0, 1])
        if not warnings:
            self.assert_close(self.obj("b.glb").points, bent, 1e-5)
        self.assertEqual(changed.json["nodes"], gltf.json["nodes"])
        return warnings

    def test_colours_are_linear_and_get_a_material(self):
        self.write(
            "a.off", "COFF\n3 1 0\n0 0 0 128 0 255 51\n1 0 0 5 5 5 255\n0 1 0 0 0 0 255\n3 0 1 2"
        )
        gltf = Gltf(self.convert("a.off", "a.glb"))
        self.assert_close(gltf["COLOR_0"][:2], [[0.21586, 0, 1, 0.2], [0.00152] * 3 + [1]], 1e-5)
        material = gltf.json["materials"][gltf.primitive["material"]]
        self.assertEqual(material["pbrMetallicRoughness"], {"metallicFactor": 0})
        self.assertIn(
            "0 0 0 128 0 255 51\n1 0 0 5 5 5 255\n", self.as_text("a.glb", "b.ply").read_text()
        )

    def test_filtered_colours_go_back_as_linear(self):
        gltf = Gltf()
        gltf.attributes["COLOR_0"] = gltf.add([[0.2] * 3, [0.21] * 3] * 2)
        reds = Gltf(self.filter("filter_texture", self.save(gltf), "b.glb"))["COLOR_0"][:, 0]
        self.assertLess(np.ptp(reds), 0.009)
        self.assert_close(reds.mean(), 0.205, 0.002)

    def test_a_skin_is_posed_by_its_joints_and_bind_matrices(self):
        gltf = Gltf()
        gltf.json["scenes"] = [{"nodes": [0, 1]}]
        gltf.json["nodes"] = [{"mesh": 0, "skin": 0}, {"translation": [0, 0, 5], "children": [2]}]
        gltf.json["nodes"].append({"translation": [0, 0, 2]})
        binds = gltf.add([np.diag([3, 3, 3, 1]).ravel()] * 2)
        gltf.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": binds}]
        gltf.attributes["JOINTS_0"] = gltf.add([[0, 0, 0, 0], [0, 1, 0, 0]] * 2, "u1")
        gltf.attributes["WEIGHTS_0"] = gltf.add([[1, 0, 0, 0], [0.5, 0.5, 0, 0]] * 2)
        self.assertEqual(self.assert_shows(gltf, 3 * SQUARE + [[0, 0, 5], [0, 0, 6]] * 2), "")

    def test_default_morph_weights_count_and_the_nodes_come_first(self):
        gltf = Gltf()
        gltf.primitive["targets"] = [{"POSITION": gltf.add(SQUARE[:, ::-1])}]
        gltf.json["meshes"][0]["weights"] = [0.5]
        self.assertEqual(self.assert_shows(gltf, SQUARE + 0.5 * SQUARE[:, ::-1]), "")
        gltf.json["nodes"][0]["weights"] = [2]
        self.assertEqual(self.assert_shows(gltf, SQUARE + 2 * SQUARE[:, ::-1]), "")

    def test_gpu_instances_are_shown_and_share_the_first_shape(self):
        gltf = Gltf()
        gltf.use("EXT_mesh_gpu_instancing")
        copies = {"TRANSLATION": gltf.add([[0, 0, 0], [4, 0, 0]])}
        copies["ROTATION"] = gltf.add([[0, 0, 0, 1], [0, 0, 1, 0]])
        gltf.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": copies}}
        gltf.json["nodes"][0]["scale"] = [2, 2, 2]
        warnings = self.assert_shows(gltf, 2 * np.vstack([SQUARE, [4, 0, 0] - SQUARE]))
        self.assertIn("shape and colours of the first", warnings)
        self.move("a.gltf", "c.glb", "p + vec(0, 0, 1)")
        self.assertEqual(self.errors, "")

    def test_meshes_with_their_own_faces_in_one_accessor_are_each_filtered(self):
        gltf = Gltf()
        gltf.attributes["POSITION"] = gltf.add(np.vstack([SQUARE, SQUARE + 2]))
        other = {"attributes": gltf.attributes, "indices": gltf.add([4, 5, 6, 4, 6, 7], "u2")}
        gltf.json["meshes"].append({"primitives": [other]})
        gltf.json |= {"nodes": [{"mesh": 0}, {"mesh": 1}], "scenes": [{"nodes": [0, 1]}]}
        moved = Gltf(self.move(self.save(gltf), "b.glb", "2 * p"))
        self.assert_close(moved["POSITION"], 2 * np.vstack([SQUARE, SQUARE + 2]))

    def test_tangents_follow_the_surface(self):
        gltf = Gltf()
        gltf.add_texture(noise((4, 4, 3)), UVS[:, ::-1])
        gltf.attributes["NORMAL"] = gltf.add([[0, 0, 1]] * 4)
        gltf.attributes["TANGENT"] = gltf.add([[0, 1, 0, -1]] * 4)
        tilted = Gltf(self.move(self.save(gltf), "b.glb", "vec(p.x, p.y, 0.75 * p.y)"))
        self.assert_close(tilted["NORMAL"], [[0, -0.6, 0.8]] * 4)
        self.assert_close(tilted["TANGENT"], [[0, 0.8, 0.6, -1]] * 4)

    def test_a_texture_transform_reaches_other_formats_and_survives_remeshing(self):
        gltf = Gltf()
        transform = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [0.5, 0.25], "texCoord": 1}
        gltf.add_texture(noise((4, 4, 3)), 0 * UVS, transform)
        gltf.attributes["TEXCOORD_1"] = gltf.add(UVS)
        self.convert(self.save(gltf), "b.ply")
        self.filter("remesh", "a.gltf", "c.glb", "edge_length=0.5")
        for source in ("a.gltf", "b.ply", "c.glb"):
            obj = self.obj(source)
            x, y, _ = obj.points[np.ravel(obj.faces)].T
            self.assert_close(obj.uvs, np.c_[0.25 * y, 0.5 * x])

    def test_just_the_texels_that_show_are_filtered_and_drawn(self):
        pixels = noise((64, 64, 3))
        quarters = {"left": np.s_[4:26, 4:26], "right": np.s_[4:26, 38:60]}
        for shift, transform, sampler, shown in (
            (0, {"offset": [0.5, 0]}, None, "right"),
            (1, None, {"wrapS": MIRROR}, "right"),
            (1, None, None, "left"),
            (0.5, {"scale": [9, 1], "offset": [-4, 0]}, {"wrapS": CLAMP}, "right"),
        ):
            with self.subTest(transform=transform, sampler=sampler):
                gltf = Gltf()
                gltf.add_texture(pixels, UVS / 2 + [shift, 0], transform, sampler)
                result = Gltf(self.filter("filter_texture", self.save(gltf), "b.glb"))
                for name, part in quarters.items():
                    share = result.pixels()[part].std() / pixels[part].std()
                    self.assertTrue(share < 0.8 if name == shown else share == 1, (name, share))
                self.assertEqual(result.binary.count(b"\x89PNG"), 1)

    def test_mirroring_is_folded_into_the_coordinates_where_a_format_lacks_it(self):
        gltf = Gltf()
        pixels = np.array([[[255, 0, 0], [0, 0, 255]]], "u1")
        gltf.add_texture(pixels, UVS / 2 + [1, 0], sampler={"wrapS": MIRROR})
        self.convert(self.save(gltf), "b.ply")
        self.assertNotIn("mirror", self.errors)
        for source in ("a.gltf", "b.ply"):
            self.assert_close(self.obj(source).uvs[:2, 0], [1, 0.5])
            picture = np.array(Image.open(self.filter("render_mesh", source, "a.png")))
            red, _, blue = picture[picture.shape[0] // 2, picture.shape[1] // 2, :3]
            self.assertGreater(int(blue), 2 * int(red))
        gltf.attributes["TEXCOORD_0"] = gltf.add(2 * UVS)
        self.convert(self.save(gltf), "b.ply")
        self.assertIn("changes the look of 2 faces", self.errors)

    def test_a_specular_glossiness_texture_is_filtered_and_its_other_encoding_dropped(self):
        gltf = Gltf()
        gltf.add_texture(noise((32, 32, 3)), UVS)
        glossy = {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}}}
        gltf.json["materials"] = [{"extensions": glossy}]
        gltf.json["textures"][0]["extensions"] = {"EXT_texture_webp": {"source": 0}}
        gltf.json["extensionsUsed"] = [*glossy, "EXT_texture_webp"]
        result = Gltf(self.filter("filter_texture", self.save(gltf), "b.glb"))
        self.assertLess(result.pixels().std(), 0.8 * gltf.pixels().std())
        self.assertEqual(result.json["textures"], [{"source": 0, "sampler": 0}])

    def test_each_material_is_one_primitive_and_they_share_their_vertices(self):
        self.write("a.mtl", "newmtl a\nKd 0.5\nnewmtl b\n")
        faces = [f"usemtl {'ab'[i % 2]}\nf 1/1 {i + 2}/1 {i + 3}/1" for i in range(6)]
        points = [f"v {np.cos(i / 3) * (i > 0)} {np.sin(i / 3)} 0" for i in range(8)]
        self.write("a.obj", "\n".join(["# CC0", "mtllib a.mtl", "vt 0 0", *points, *faces]))
        gltf = Gltf(self.convert("a.obj", "a.glb"))
        self.assertEqual([own["material"] for own in gltf.json["meshes"][0]["primitives"]], [0, 1])
        grey = gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]
        self.assertEqual(grey, [0.5, 0.5, 0.5, 1])
        obj = self.obj("a.glb")
        self.assertEqual((len(obj.faces), len(obj.points), len(obj.rows("vt"))), (6, 8, 8))
        self.assertTrue(obj.text.startswith("# CC0\n"))

    def test_compressed_meshes_are_read_and_written_plain(self):
        def corners(name):
            obj = self.obj(name)
            both = np.c_[obj.points[np.ravel(obj.faces)], obj.uvs].reshape(len(obj.faces), 3, 5)
            return sorted(np.round(both.sum(1), 1).tolist())

        shutil.copytree(SOURCE / "tests/data", self.folder, dirs_exist_ok=True)
        wanted = corners("ridge.obj")
        for name in ("draco.glb", "meshopt.glb", "meshopt_optional.gltf"):
            with self.subTest(name):
                self.assert_close(corners(name), wanted)
                result = Gltf(self.move(name, "b.glb", "2 * p"))
                self.assertNotIn("compression", str(result.json))
                self.assert_close(self.obj("b.glb").points, 2 * self.obj(name).points, 1e-5)

    def test_an_unknown_required_extension_is_refused_unless_it_is_about_looks(self):
        gltf = Gltf()
        gltf.json["extensionsUsed"] = gltf.json["extensionsRequired"] = ["ACME_warp"]
        self.assertIn("requires the extension 'ACME_warp'", self.refusal(self.save(gltf)))
        gltf.json["materials"] = [{"extensions": {"ACME_warp": {}}}]
        self.assertEqual(len(self.obj(self.save(gltf)).faces), 2)
        gltf.primitive["extensions"] = {"ACME_warp": {}}
        self.assertIn("'ACME_warp'", self.refusal(self.save(gltf)))

    def test_faces_without_normals_get_their_own(self):
        self.write(
            "a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvn 0 0 1\nf 1//1 2//1 3//1\nf 1 3 4"
        )
        gltf = Gltf(self.convert("a.obj", "a.glb"))
        self.assert_close(
            gltf["NORMAL"][gltf.values(gltf.primitive["indices"])[3:, 0]], [[1, 0, 0]] * 3
        )

    def test_new_faces_keep_credits_and_images_of_other_types(self):
        gltf = Gltf()
        gltf.add_texture(noise((4, 4, 3)), UVS)
        Image.fromarray(noise((4, 4, 3))).save(self.folder / "a.webp")
        gltf.json["images"].append({"uri": "a.webp"})
        gltf.json["textures"][0]["extensions"] = {"EXT_texture_webp": {"source": 1}}
        gltf.use("EXT_texture_webp")
        gltf.json["asset"]["extras"] = {"license": "CC0"}
        gltf.json["nodes"][0]["name"] = "tile"
        gltf.json["meshes"] *= 2
        result = Gltf(self.filter("remesh", self.save(gltf), "b.glb", "edge_length=0.5")).json
        self.assertEqual(result["images"][1]["mimeType"], "image/webp")
        self.assertEqual(
            (result["asset"]["extras"], result["nodes"][0]["name"]), ({"license": "CC0"}, "tile")
        )
        self.assertEqual((len(result["meshes"]), self.errors), (2, ""))

    def test_a_glb_holds_its_images_and_a_gltf_file_names_them(self):
        gltf = Gltf()
        gltf.add_texture(noise((4, 4, 3)), UVS)
        Image.fromarray(noise((4, 4, 3), 2)).save(self.folder / "a.png")
        gltf.json["images"] = [{"uri": "a.png"}]
        self.assert_close(
            Gltf(self.convert(self.save(gltf), "one/b.glb")).pixels(), noise((4, 4, 3), 2)
        )
        self.convert("a.gltf", "two/b.gltf")
        gltf.json["images"] = [
            {
                "uri": "data:image/png;base64,"
                + base64.b64encode((self.folder / "a.png").read_bytes()).decode()
            }
        ]
        self.assert_close(
            Gltf(self.convert(self.save(gltf), "c.glb")).pixels(), noise((4, 4, 3), 2)
        )
        names = [
            sorted(path.name for path in (self.folder / own).iterdir()) for own in ("one", "two")
        ]
        self.assertEqual(names, [["b.glb"], ["a.png", "b.gltf"]])

    def test_new_faces_declare_the_extensions_that_stay_and_leave_no_unused_vertex(self):
        gltf = Gltf()
        gltf.attributes["POSITION"] = gltf.add([*SQUARE, [5, 5, 5]])
        gltf.json["materials"] = [{"extensions": {"KHR_xmp_json_ld": {"packet": 0}}}]
        mappings = [{"material": 0, "variants": [0]}]
        gltf.primitive |= {
            "material": 0,
            "extensions": {"KHR_materials_variants": {"mappings": mappings}},
        }
        gltf.json["extensions"] = {
            "KHR_xmp_json_ld": {"packets": [{"dc:title": "tile"}]},
            "KHR_materials_variants": {"variants": [{"name": "red"}]},
        }
        gltf.json["extensionsUsed"] = list(gltf.json["extensions"])
        whole = Gltf(self.filter("remesh", self.save(gltf), "b.glb", "edge_length=0.5"))
        for key in ("extensions", "extensionsUsed", "materials"):
            self.assertEqual(whole.json[key], gltf.json[key])
        self.assertEqual(whole.primitive["extensions"], gltf.primitive["extensions"])

        # With GPU instances, it becomes one node.
        copies = {"attributes": {"TRANSLATION": gltf.add([[0, 0, 0], [0, 0, 1]])}}
        gltf.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": copies}
        gltf.use("EXT_mesh_gpu_instancing")
        flat = Gltf(self.filter("remesh", self.save(gltf), "c.glb", "edge_length=0.5"))
        self.assertIn("loses its 'KHR_materials_variants'", self.errors)
        self.assertEqual(
            (flat.json["extensionsUsed"], list(flat.json["extensions"])), (["KHR_xmp_json_ld"],) * 2
        )
        for own in (whole, flat):
            self.assertEqual(
                len(np.unique(own.values(own.primitive["indices"]))), len(own["POSITION"])
            )

    def test_data_that_is_stored_once_changes_apart(self):
        def twice(change):
            gltf = Gltf()
            gltf.attributes["NORMAL"] = gltf.add([[0, 0, 1]] * 4)
            gltf.json["bufferViews"][0]["byteStride"] = 12
            gltf.json["meshes"].append(copy.deepcopy(gltf.json["meshes"][0]))
            gltf.json["nodes"].append({"mesh": 1, "translation": [2, 0, 0]})
            gltf.json["scenes"] = [{"nodes": [0, 1]}]
            change(gltf, gltf.json["meshes"][1]["primitives"][0]["attributes"])
            return self.save(gltf)

        def same_bytes(gltf, attributes):
            gltf.json["accessors"].append(dict(gltf.json["accessors"][0]))
            attributes["POSITION"] = len(gltf.json["accessors"]) - 1

        for change in (
            same_bytes,
            lambda gltf, attributes: attributes.update(POSITION=gltf.add(SQUARE)),
            lambda gltf, attributes: gltf.primitive.update(targets=[{"POSITION": 0}]),
            lambda gltf, attributes: None,
        ):
            result = Gltf(self.move(twice(change), "b.glb", "p + vec(0, 0, p.x * p.x)"))
            self.assertEqual(self.errors, "")
            for mesh, heights in zip(result.json["meshes"], ([0, 1], [4, 9]), strict=True):
                own = mesh["primitives"][0]["attributes"]
                self.assert_close(result.values(own["POSITION"])[:2, 2], heights)
                slope = heights[1] - heights[0]
                self.assert_close(
                    result.values(own["NORMAL"])[0], np.array([-slope, 0, 1]) / np.hypot(slope, 1)
                )
            for target in result.primitive.get("targets", []):
                self.assert_close(result.values(target["POSITION"]), SQUARE)

    def character(self):
        """A sheet with two joints, a bump to morph to, and a light map cut along x = 1/2."""
        gltf = Gltf()
        x, y = np.indices((11, 21)).reshape(2, -1) / 20
        first = np.arange(11 * 21).reshape(11, 21)[:-1, :-1].ravel()
        half = np.r_[np.c_[first, first + 21, first + 22], np.c_[first, first + 22, first + 1]]
        right = np.repeat([0, 1], len(x))
        x, y = np.r_[x, x + 0.5], np.r_[y, y]
        gltf.primitive["indices"] = gltf.add(np.r_[half, half + 11 * 21].ravel(), "u2")
        gltf.attributes["POSITION"] = gltf.add(np.c_[x, y, 0 * x])
        gltf.add_texture(noise((4, 4, 3)), np.c_[x, y])
        gltf.json["materials"][0]["occlusionTexture"] = {"index": 0, "texCoord": 1}
        gltf.attributes["TEXCOORD_1"] = gltf.add(np.c_[x / 2 + right / 2, y])
        gltf.attributes["NORMAL"] = gltf.add([[0, 0, 1]] * len(x))
        gltf.attributes["TANGENT"] = gltf.add([[1, 0, 0, -1]] * len(x))
        gltf.attributes["JOINTS_0"] = gltf.add([[1, 0, 0, 0]] * len(x), "u1")
        gltf.attributes["WEIGHTS_0"] = gltf.add(np.c_[bending(y), 1 - bending(y), 0 * x, 0 * x])
        gltf.primitive["targets"] = [{"POSITION": gltf.add(np.c_[0 * x, 0 * x, bump(x, y)])}]
        gltf.json["scenes"] = [{"nodes": [0, 1]}]
        gltf.json["nodes"] = [{"mesh": 0, "skin": 0}, {"scale": [-2, 2, 2], "children": [2]}, {}]
        binds = gltf.add([np.eye(4).ravel()] * 2)
        gltf.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": binds}]
        sampler = {"input": gltf.add([0, 1]), "output": gltf.add([[0, 0, 0], [0, 0, 3]])}
        channel = {"sampler": 0, "target": {"node": 2, "path": "translation"}}
        gltf.json["animations"] = [{"samplers": [sampler], "channels": [channel]}]
        return gltf

    def test_a_character_stays_animated_with_other_faces(self):
        gltf = self.character()
        for graph, setting in (("simplify", "faces=25%"), ("remesh", "edge_length=0.17")):
            result = Gltf(self.filter(graph, self.save(gltf), "b.glb", setting))
            self.assertNotIn("loses", self.errors)
            for key in ("nodes", "materials"):
                self.assertEqual(result.json[key], gltf.json[key])
            sampler = result.json["animations"][0]["samplers"][0]
            self.assert_close(result.values(sampler["output"]), [[0, 0, 0], [0, 0, 3]])
            self.assertLess(len(result.binary), len(gltf.binary))

            faces = result.values(result.primitive["indices"]).reshape(-1, 3)
            a, b, c = result["POSITION"][faces].transpose(1, 0, 2)
            self.assertAlmostEqual(np.cross(b - a, c - a)[:, 2].sum(), 2, 5)
            x, y, _ = (a + b + c).T / 3
            second = (result["WEIGHTS_0"] * (result["JOINTS_0"] == 1)).sum(1)
            lift = result.values(result.primitive["targets"][0]["POSITION"])[:, 2]
            self.assert_close(result["WEIGHTS_0"].sum(1), np.ones(len(lift)))
            self.assert_close(second[faces].mean(1), bending(y), 0.07)
            self.assert_close(lift[faces].mean(1), bump(x, y), 0.015)
            light_map = np.c_[x / 2 + (x > 0.5) / 2, y]
            self.assert_close(result["TEXCOORD_1"][faces].mean(1), light_map, 1e-5)
            self.assert_close(result["TEXCOORD_0"], result["POSITION"][:, :2], 1e-5)
            self.assert_close(result["NORMAL"], [[0, 0, 1]] * len(lift))
            self.assert_close(result["TANGENT"], [[1, 0, 0, -1]] * len(lift))

    def test_an_attribute_of_ones_own_is_a_label_or_a_quantity_as_in_other_formats(self):
        gltf = self.character()
        y = gltf["POSITION"][:, 1]
        gltf.attributes["_REGION"] = gltf.add(np.where(y > 0.5, 9, 2))
        gltf.attributes["_HUMIDITY"] = gltf.add(y)
        result = Gltf(self.filter("remesh", self.save(gltf), "b.glb", "edge_length=0.17"))
        self.assertEqual(set(result["_REGION"].ravel()), {2, 9})
        self.assert_close(result["_HUMIDITY"], result["POSITION"][:, 1:2], 1e-5)
        told = self.filter("remesh", "a.gltf", "c.glb", "edge_length=0.17", "quantities=[_REGION]")
        self.assertGreater(len(set(Gltf(told)["_REGION"].ravel())), 2)

    def test_animated_nodes_each_keep_their_own_faces_or_lose_all(self):
        gltf = Gltf()
        gltf.json["scenes"] = [{"nodes": [0, 1, 2]}]
        gltf.json["nodes"] += [{"mesh": 0, "translation": [1, 0, 0]}]
        gltf.json["nodes"] += [{"mesh": 0, "translation": [5, 0, 0], "scale": [0.01] * 3}]
        sampler = {"input": gltf.add([0, 1]), "output": gltf.add([[1, 0, 0], [1, 0, 3]])}
        channel = {"sampler": 0, "target": {"node": 1, "path": "translation"}}
        gltf.json["animations"] = [{"samplers": [sampler], "channels": [channel]}]
        self.filter("remove_small_parts", self.save(gltf), "b.glb")
        result = Gltf(self.filter("remesh", "b.glb", "c.glb", "edge_length=0.2"))
        self.assertEqual([node.get("mesh") for node in result.json["nodes"]], [0, 1, None])
        for mesh in result.json["meshes"]:
            points = result.values(mesh["primitives"][0]["attributes"]["POSITION"])
            self.assertGreater(len(points), 20)
            self.assert_close([points.min(0), points.max(0)], [[0, 0, 0], [1, 1, 0]])

    def test_faces_stay_with_their_primitives_where_vertices_are_joined(self):
        gltf = Gltf()
        corners = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]])
        sides = [corners[face] for face in ([0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2])]
        gltf.json["materials"] = [{"name": name} for name in "abcd"]
        gltf.json["meshes"][0]["primitives"] = [
            {"attributes": {"POSITION": gltf.add(side)}, "material": i}
            for i, side in enumerate(sides)
        ]
        result = Gltf(self.filter("repair", self.save(gltf), "b.glb"))
        for primitive, side in zip(result.json["meshes"][0]["primitives"], sides, strict=True):
            points = result.values(primitive["attributes"]["POSITION"])
            self.assert_close(points[result.values(primitive["indices"])[:, 0]], side)

    def copies(self):
        gltf = Gltf()
        gltf.json["scenes"] = [{"nodes": [0, 1, 2]}]
        gltf.json["nodes"] += [{"mesh": 0, "translation": [3, 0, 0], "scale": [2, 2, 2]}]
        gltf.json["nodes"] += [{"mesh": 0, "translation": [0, 3, 0]}]
        return self.save(gltf)

    def test_nodes_go_on_sharing_a_mesh_with_the_faces_of_the_largest(self):
        result = Gltf(self.filter("remesh", self.copies(), "b.glb", "edge_length=0.3"))
        self.assertEqual([node["mesh"] for node in result.json["nodes"]], [0, 0, 0])
        self.assertIn("all take the new faces of one", self.errors)
        self.assertGreater(len(result["POSITION"]), 40)
        self.assert_close(result["POSITION"].max(0), [1, 1, 0])

    def test_another_frame_moves_the_whole_scene(self):
        x, y, z = self.obj(self.copies()).points.T
        result = Gltf(self.filter("convert", "a.gltf", "b.glb", "unit=centimeter", "up=z"))
        self.assertEqual(self.errors, "")
        self.assert_close(result["POSITION"], SQUARE)
        self.assert_close(self.obj("b.glb").points, np.c_[x, z, -y] / 100)

    def test_points_are_called_a_point_cloud(self):
        gltf = Gltf()
        gltf.primitive["mode"] = 0
        self.assertIn("4 vertices but no faces; a point cloud", self.refusal(self.save(gltf)))

    def test_scale_stacks_open_with_and_without_a_pose(self):
        shutil.copy(SOURCE / "tests/data/unposed.scales", self.folder)
        old = Gltf(self.filter("recombine", "unposed.scales", "a.glb", "alpha=[1,1,1]"))
        self.assert_close(old["POSITION"], SQUARE)
        self.assertEqual(len(self.obj("a.glb").points), 8)
        self.filter("enhance", "a.glb", "b.glb", "scales=b.scales")
        self.filter("recombine", "b.scales", "c.glb", "alpha=[1,1,1]")
        self.assert_close(self.obj("c.glb").points, self.obj("a.glb").points)


if __name__ == "__main__":
    unittest.main()
