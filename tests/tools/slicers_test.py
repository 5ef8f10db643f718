"""A slicer's project keeps its helpers, settings and paint, whatever becomes of its faces."""

import shutil
import unittest
from xml.etree import ElementTree

import numpy as np
from harness import SOURCE
from three_mf_files import (
    CORNERS,
    FACES,
    SCHEMAS,
    PackageTest,
    faces_of,
    meshes_in,
    model,
    parts_of,
    relations,
    root_of,
    volume_of,
    with_uuids,
)

PRUSA = "Metadata/Slic3r_PE_model.config"
BAMBU = "Metadata/model_settings.config"
SLIC3R = "http://schemas.slic3r.org/3mf/2017/06"
PRODUCTION = f'xmlns:p="{SCHEMAS}/production/2015/06" requiredextensions="p"'
PART, HELPER, SPECK = 10 * CORNERS, 4 * CORNERS + [1, 1, 8], 0.01 * CORNERS - 3


def solids(number, *shapes, paint=()):
    """An object of tetrahedra. `paint` is for its first triangles."""
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in np.vstack(shapes))
    faces = np.vstack([np.array(FACES) + 4 * i for i in range(len(shapes))])
    rest = [*paint, *[""] * (len(faces) - len(paint))]
    triangles = "".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}" {more}/>'
        for (a, b, c), more in zip(faces, rest, strict=True)
    )
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="{number}" type="model">{mesh}</object>'


def placed(tag, number, x=0, more=""):
    return f'<{tag} objectid="{number}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0" {more}/>'


def assembly(number, *components):
    return f'<object id="{number}"><components>{"".join(components)}</components></object>'


def prusa_object(number, *kinds):
    volumes = "".join(
        f'<volume firstid="{4 * i}" lastid="{4 * i + 3}">'
        f'<metadata type="volume" key="volume_type" value="{kind}"/>'
        f'<metadata type="volume" key="extruder" value="{i + 1}"/></volume>'
        for i, kind in enumerate(kinds)
    )
    return f'<object id="{number}">{volumes}</object>'


def bambu_object(number, *parts):
    rows = "".join(
        f'<part id="{own}" subtype="{kind}"><mesh_stat face_count="4"/></part>'
        for own, kind in parts
    )
    return f'<object id="{number}"><metadata face_count="{4 * len(parts)}"/>{rows}</object>'


def config(*entries):
    return f"<config>{''.join(entries)}</config>"


class SlicerTest(PackageTest):
    def xml(self, path, name):
        return ElementTree.fromstring(parts_of(path)[name])

    def volumes(self, path, number="1"):
        """For each of an object's volumes: its extruder, its points and its volume."""
        points, triangles = meshes_in(root_of(path))[number]
        found, end = [], 0
        for volume in self.xml(path, PRUSA).iterfind(f"object[@id='{number}']/volume"):
            self.assertEqual(int(volume.get("firstid")), end)
            first, end = end, int(volume.get("lastid")) + 1
            faces = faces_of(triangles[first:end])
            extruder = volume.find("metadata[@key='extruder']").get("value")
            found.append((extruder, points[np.unique(faces)], volume_of(points, faces)))
        self.assertEqual(end, len(triangles))
        return found

    def prusa_project(self, kind="SupportBlocker"):
        settings = config(prusa_object(1, kind, "ModelPart", "ModelPart"))
        return self.save(model(solids(1, HELPER, PART, PART + 20)), {PRUSA: settings})

    def test_prusas_helpers_are_no_surface_and_stay_as_they_are(self):
        for kind in ("SupportBlocker", "SupportEnforcer", "ParameterModifier", "NegativeVolume"):
            self.assert_close(self.obj(self.prusa_project(kind)).points, [*PART, *PART + 20])
            self.assertIn("with its 1 modifier, blocker or negative part", self.errors)
        helper, first, _ = self.volumes(self.move("a.3mf", "b.3mf", "2 * p"))
        self.assert_close([helper[1], first[1]], [HELPER, 2 * PART])
        helper, first, second = self.volumes(
            self.filter("remesh", "a.3mf", "c.3mf", "edge_length=3")
        )
        self.assertEqual(self.errors, "")
        self.assert_close(helper[1], HELPER)
        self.assertGreater(len(first[1]), 20)
        self.assert_close([first[1].min(), second[1].min()], [0, 20])
        self.assert_close([first[2], second[2]], [1000 / 6] * 2)

    def test_ranges_that_do_not_fit_hide_nothing(self):
        source = self.save(
            model(solids(1, PART)), {PRUSA: config(prusa_object(1, "SupportBlocker", "ModelPart"))}
        )
        self.assertEqual(len(self.obj(source).faces), 4)
        self.assertIn("do not fit the triangles of object 1", self.errors)
        source = self.save(
            model(solids(1, PART)), {PRUSA: config(prusa_object(1, "SupportBlocker"))}
        )
        self.assertIn("holds only a slicer's modifiers", self.refusal(source))

    def test_volumes_that_vanish_or_grow_together_leave_sound_settings(self):
        settings = config(prusa_object(1, "ModelPart", "ModelPart", "ModelPart", "NegativeVolume"))
        cuts = '<objects><object id="1"><connectors><connector volume_id="0"/>'
        cuts += '<connector volume_id="3"/></connectors></object></objects>'
        name = "Metadata/Prusa_Slicer_cut_information.xml"
        source = self.save(
            model(solids(1, SPECK, PART, PART + 1, HELPER)), {PRUSA: settings, name: cuts}
        )
        path = self.filter("remove_small_parts", source, "b.3mf")
        self.assertEqual([own[0] for own in self.volumes(path)], ["2", "3", "4"])
        self.assertEqual(
            [own.attrib for own in self.xml(path, name).iter("connector")], [{"volume_id": "2"}]
        )
        united, helper = self.volumes(self.filter("repair", "b.3mf", "c.3mf"))
        self.assertIn("parts that have grown together", self.errors)
        self.assert_close([united[2], helper[2]], [(2000 - 343) / 6, 64 / 6], 1e-3)

    def plate(self, first=PART):
        """An object with two instances, and another. The settings of the last go by its place."""
        resources = solids(1, first) + assembly(2, placed("component", 1)) + solids(3, 2 * PART)
        items = "".join(placed("item", i, 30 * i, 'printable="1"') for i in (1, 2, 3))
        ranges = '<objects><object id="1"><range max_z="1"/></object>'
        ranges += '<object id="2"><range max_z="8"/></object></objects>'
        return self.save(
            model(resources, items),
            {
                PRUSA: config(prusa_object(1, "ModelPart"), prusa_object(3, "ModelPart")),
                "Metadata/Prusa_Slicer_layer_config_ranges.xml": ranges,
                "Metadata/Slic3r_PE_sla_support_points.txt": "version=1\n"
                "object_id=1|1 1\nobject_id=2|8 8\n",
            },
        )

    def test_instances_stay_instances(self):
        before = self.folder / self.plate()
        after = self.filter("remesh", "a.3mf", "b.3mf", "edge_length=3")
        self.assertEqual(list(meshes_in(root_of(after))), ["1", "3"])
        self.assertEqual(
            *(
                [own.attrib for own in root_of(path).iterfind(".//{*}item")]
                for path in (before, after)
            )
        )
        name = "Metadata/Prusa_Slicer_layer_config_ranges.xml"
        self.assertEqual(parts_of(after)[name], parts_of(before)[name])
        self.assert_close(self.volumes(after, "3")[0][2], 8000 / 6)

    def test_what_goes_by_an_objects_place_follows_it(self):
        path = self.filter("remove_small_parts", self.plate(SPECK), "b.3mf")
        self.assertEqual([own.get("id") for own in root_of(path).iterfind(".//{*}object")], ["3"])
        self.assertEqual([own.get("id") for own in self.xml(path, PRUSA)], ["3"])
        (ranges,) = self.xml(path, "Metadata/Prusa_Slicer_layer_config_ranges.xml")
        self.assertEqual((ranges.get("id"), ranges[0].get("max_z")), ("1", "8"))
        self.assertEqual(
            parts_of(path)["Metadata/Slic3r_PE_sla_support_points.txt"],
            b"version=1\nobject_id=1|8 8\n",
        )

    def test_a_copy_with_another_shape_becomes_the_last_object(self):
        self.write(
            "grow.yaml",
            "version: 1\ninputs: {input: mesh}\nnodes:\n"
            "  to: {type: compute, with: {p: input},\n"
            "       value: 'vec(p.x, p.y, p.z * (1 + (abs(p.x - 65) < 9)))'}\n"
            "  moved: {type: set_points, mesh: input, points: to}\n"
            "  finer: {type: subdivide, mesh: moved}\noutputs: {output: finer}",
        )
        root = root_of(self.filter("grow.yaml", self.plate(), "b.3mf"))
        self.assertIn("becomes an object of its own", self.errors)
        self.assertEqual(
            [points[:, 2].max() for points, _ in meshes_in(root).values()], [10, 20, 20]
        )
        self.assertEqual(
            [own.get("transform").split()[9] for own in root.iterfind(".//{*}item")],
            ["30", "90", "60"],
        )

    def bambu_project(self, kind="negative_part"):
        """A speck, and an object whose negative part has the very mesh of its solid one."""

        def part(file, number, x=0):
            return placed("component", number, x, f'p:path="/3D/Objects/{file}.model"')

        resources = assembly(2, part("a", 1)) + assembly(
            5, part("b", 3), part("b", 3, 2), part("b", 4)
        )
        instances = "".join(
            f'<model_instance><metadata key="object_id" value="{number}"/>'
            '<metadata key="instance_id" value="0"/></model_instance>'
            for number in (2, 5)
        )
        settings = config(
            bambu_object(2, (1, "normal_part")),
            bambu_object(5, (3, "normal_part"), (3, kind), (4, "modifier_part")),
            f"<plate>{instances}</plate>",
            '<assemble><assemble_item object_id="2" instance_id="0"/></assemble>',
        )
        links = relations("/3D/Objects/a.model").replace(
            "/></",
            "/>" + relations("/3D/Objects/b.model").split(">")[1].replace('"r"', '"s"') + "></",
        )
        return self.save(
            with_uuids(model(resources, placed("item", 2) + placed("item", 5, 30), PRODUCTION)),
            {
                "3D/Objects/a.model": with_uuids(model(solids(1, SPECK), "", PRODUCTION)),
                "3D/Objects/b.model": with_uuids(
                    model(solids(3, PART) + solids(4, HELPER), "", PRODUCTION)
                ),
                "3D/_rels/3dmodel.model.rels": links,
                BAMBU: settings,
                "Metadata/layer_heights_profile.txt": "object_id=2|0;0.2\n",
            },
        )

    def bambu_parts(self, path):
        meshes = meshes_in(self.xml(path, "3D/Objects/b.model"))
        components = root_of(path).findall(".//{*}object[@id='5']/{*}components/*")
        parts = self.xml(path, BAMBU).findall("object[@id='5']/part")
        self.assertEqual(
            [own.get("objectid") for own in components], [own.get("id") for own in parts]
        )
        for part in parts:
            self.assertEqual(int(part[0].get("face_count")), len(meshes[part.get("id")][1]))
        return [meshes[part.get("id")][0] for part in parts]

    def test_bambus_helpers_are_no_surface_and_stay_as_they_are(self):
        for kind in ("support_blocker", "support_enforcer", "modifier_part", "negative_part"):
            self.assert_close(
                self.obj(self.bambu_project(kind)).points, [*SPECK, *PART + [30, 0, 0]]
            )
        moved = self.bambu_parts(self.move("a.3mf", "b.3mf", "p + vec(0, 0, 1)"))
        self.assert_close(moved, [PART + [0, 0, 1], PART, HELPER])
        solid, *helpers = self.bambu_parts(self.filter("remesh", "a.3mf", "c.3mf", "edge_length=3"))
        self.assertGreater(len(solid), 20)
        self.assert_close(helpers, [PART, HELPER])

    def test_an_object_that_goes_leaves_bambus_plates_and_lists(self):
        path = self.filter("remove_small_parts", self.bambu_project(), "b.3mf")
        parts, settings = parts_of(path), self.xml(path, BAMBU)
        self.assertNotIn("3D/Objects/a.model", parts)
        self.assertNotIn(
            b"a.model", parts["3D/_rels/3dmodel.model.rels"] + parts["3D/3dmodel.model"]
        )
        self.assertEqual([own[0].get("value") for own in settings.iter("model_instance")], ["5"])
        self.assertEqual(len(settings.find("assemble")), 0)
        self.assertEqual(parts["Metadata/layer_heights_profile.txt"], b"object_id=1|0;0.2\n")
        self.assert_close(self.bambu_parts(path), [PART, PART, HELPER])

    def test_untouched_faces_keep_all_their_paint_even_where_they_have_moved(self):
        paint = [
            'paint_color="0C8403"',
            'paint_seam="4" paint_supports="8"',
            "",
            'other="a &amp; b"',
        ]
        mirrored = '<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>'
        self.write(
            "clean.yaml",
            "version: 1\ninputs: {input: mesh}\nnodes:\n"
            "  to: {type: compute, with: {p: input}, value: '3 * p + vec(9, 9, 9)'}\n"
            "  moved: {type: set_points, mesh: input, points: to}\n"
            "  rest: {type: remove_small_parts, input: moved}\noutputs: {output: rest.output}",
        )
        source = self.folder / self.save(model(solids(1, PART, SPECK, paint=paint), mirrored))
        before, after = (
            meshes_in(root_of(path))["1"][1]
            for path in (source, self.filter("clean.yaml", source, "b.3mf"))
        )
        self.assertEqual(after, before[:4])

    def test_new_faces_take_the_paint_of_the_nearest_point(self):
        # On the floor, whose corners are the origin, y and x: the digits of a tree of pieces, and
        # the state at (x, y) as a share of the side.
        for digits, state in (
            (
                "0C8403",
                lambda x, y: "0C" if x + y < 0.5 else "8" if y > 0.5 else "4" if x > 0.5 else None,
            ),
            ("481", lambda x, y: "4" if y > x else "8"),
            ("485", lambda x, y: "4" if 2 * x + y > 1 else "8"),
            ("480C2", lambda x, y: "4" if x + y < 0.5 else "8" if 2 * x + y < 1 else "0C"),
        ):
            paint = [f'slic3rpe:mmu_segmentation="{digits}"', 'slic3rpe:custom_supports="4"']
            source = self.save(
                model(solids(1, PART, paint=paint), attributes=f'xmlns:slic3rpe="{SLIC3R}"')
            )
            points, triangles = meshes_in(
                root_of(self.filter("remesh", source, "b.3mf", "edge_length=0.7"))
            )["1"]
            for (x, y, z), triangle in zip(
                points[faces_of(triangles)].mean(1) / 10, triangles, strict=True
            ):
                self.assertEqual(
                    triangle.get(f"{{{SLIC3R}}}custom_supports"), "4" if y < 1e-9 else None
                )
                near = {state(x + dx, y + dy) for dx in (-1e-5, 1e-5) for dy in (-2e-5, 2e-5)}
                self.assertIn(
                    triangle.get(f"{{{SLIC3R}}}mmu_segmentation"), near if z < 1e-9 else {None}
                )

    def painted_area(self, path, value):
        ((points, triangles),) = meshes_in(root_of(path)).values()
        a, b, c = points[
            faces_of([own for own in triangles if own.get("paint_color") == value])
        ].transpose(1, 0, 2)
        return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2

    def test_simplifying_keeps_the_borders_of_paint(self):
        source = self.save(model(solids(1, PART, paint=['paint_color="481"'])))
        fine = self.filter("remesh", source, "b.3mf", "edge_length=0.5")
        self.assertIn("strokes that crossed triangles", self.errors)
        coarse = self.filter("simplify", fine, "c.3mf", "max_error=0.01")
        self.assertLess(coarse.stat().st_size, fine.stat().st_size / 4)
        self.assert_close(self.painted_area(coarse, "4"), self.painted_area(fine, "4"), 0.2)

    def test_united_objects_keep_their_paint_and_name_the_helpers_that_go(self):
        resources = solids(1, PART, paint=['paint_color="4"'] * 4) + solids(
            2, PART + 1, HELPER, paint=['paint_color="8"'] * 4
        )
        settings = config(prusa_object(2, "ModelPart", "NegativeVolume"))
        path = self.filter(
            "repair",
            self.save(model(resources, placed("item", 1) + placed("item", 2)), {PRUSA: settings}),
            "b.3mf",
        )
        self.assertIn("negative parts of objects that are gone or united", self.errors)
        slope = np.sqrt(3) / 2
        self.assert_close(self.painted_area(path, "4"), 150 + slope * (100 - 49), 1e-3)
        self.assert_close(self.painted_area(path, "8"), 1.5 * (100 - 49) + slope * 100, 1e-3)

    def test_helpers_follow_a_move_of_the_whole(self):
        path = self.filter("convert", self.prusa_project(), "b.3mf", "unit=centimeter", "up=y")
        self.assertEqual(
            [own[1].tolist() for own in self.volumes(path)[:2]], [HELPER.tolist(), PART.tolist()]
        )
        self.assert_close(
            np.array(root_of(path).find(".//{*}item").get("transform").split(), float),
            [10, 0, 0, 0, 0, 10, 0, -10, 0, 0, 0, 0],
        )

    def test_what_was_stored_with_the_helpers_vertices_still_opens(self):
        shutil.copy(SOURCE / "tests/data/helpers.scales", self.folder)
        helper, first, _ = self.volumes(
            self.filter("recombine", "helpers.scales", "b.3mf", "alpha=[1,1,1]")
        )
        self.assert_close([helper[1], first[1]], [HELPER, PART])
        self.write("old.txt", "# facetflow selection 1 of 12 vertices\n0\n5\n")
        self.write("edges.txt", "# facetflow edges 1 of 12 vertices\n0 1\n8 9\n")
        self.write(
            "again.yaml",
            "version: 1\ninputs: {input: mesh, a: selection, b: edge_selection}\n"
            "outputs: {output: a, edges: b}",
        )
        self.filter(
            "again.yaml", self.prusa_project(), "new.txt", "a=old.txt", "b=edges.txt", "edges=e.txt"
        )
        self.assertEqual((self.folder / "new.txt").read_text().split("\n")[1:], ["1", ""])
        self.assertEqual((self.folder / "e.txt").read_text().split("\n")[1:], ["4 5", ""])


if __name__ == "__main__":
    unittest.main()
