from pathlib import Path

import numpy as np
import open3d
import pytest
import pyvista
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from shapes import DATA, picture, sheet, triangles, unit_normals

import facetflow as ff

POINTS, FACES = triangles()
SMOOTH = ff.smooth_taubin((POINTS, FACES)).points
COLORS = np.random.default_rng(0).integers(0, 256, (len(POINTS), 4), np.uint8)
UV = (POINTS[:, :2] + 0.5) / 8


def colors_seen(mesh):
    """In a picture from above."""
    ff.render(mesh, "seen.png", up="z", elevation=89, width=64, height=64)
    return np.asarray(Image.open("seen.png"))


def textured_obj():
    """Each face has its own UVs, so every vertex lies on a seam."""
    uvs = (UV[FACES] * 0.9 + np.linspace(0, 0.1, len(FACES))[:, None, None]).reshape(-1, 2)
    lines = ["mtllib sheet.mtl", "usemtl paint"]
    lines += ["v {} {} {}".format(*p) for p in POINTS] + ["vt {} {}".format(*uv) for uv in uvs]
    for i, face in enumerate(FACES):
        lines.append("f " + " ".join(f"{v + 1}/{3 * i + k + 1}" for k, v in enumerate(face)))
    Path("sheet.obj").write_text("\n".join(lines) + "\n")
    Path("sheet.mtl").write_text("newmtl paint\nKd 1 1 1\nmap_Kd sheet.png\n")
    Image.fromarray(picture()).save("sheet.png")
    return "sheet.obj", uvs


def test_trimesh_keeps_its_attributes():
    mesh = trimesh.Trimesh(POINTS, FACES, vertex_colors=COLORS, metadata={"a": 1}, process=False)
    mesh.vertex_attributes["seen"] = POINTS[:, 2] > 0
    mesh.face_attributes["part"] = FACES[:, :2].astype(np.int16)
    back = ff.smooth_taubin(mesh).to_trimesh()
    assert_array_equal(back.vertices, SMOOTH)
    assert_array_equal(back.faces, FACES)
    assert_array_equal(back.visual.vertex_colors, COLORS)
    assert_array_equal(back.vertex_attributes["seen"], POINTS[:, 2] > 0, strict=True)
    assert_array_equal(back.face_attributes["part"], mesh.face_attributes["part"], strict=True)
    assert back.metadata["a"] == 1
    back.vertices[0] = 0
    assert_array_equal(mesh.vertices, POINTS)
    mesh.visual.face_colors = COLORS[FACES[:, 0]]
    assert_array_equal(ff.Mesh(mesh).to_trimesh().visual.face_colors, COLORS[FACES[:, 0]])


def test_trimesh_keeps_its_material_and_gets_an_edited_texture():
    image = Image.fromarray(picture())
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=image, roughnessFactor=0.25)
    visual = trimesh.visual.TextureVisuals(uv=UV, material=material)
    mesh = trimesh.Trimesh(POINTS, FACES, visual=visual, process=False)
    back = ff.smooth_taubin(mesh).to_trimesh()
    assert_array_equal(back.visual.uv, UV)
    assert_array_equal(back.visual.material.baseColorTexture, picture())
    edited = ff.filter_texture(mesh).to_trimesh().visual.material
    assert edited.roughnessFactor == 0.25
    assert np.asarray(edited.baseColorTexture)[..., 2].std() < 0.8 * picture()[..., 2].std()
    with pytest.warns(ff.DataWarning, match="file does not get what trimesh's materials have"):
        ff.write(mesh, "out.glb")
    assert_array_equal(trimesh.load_mesh("out.glb").visual.material.baseColorTexture, picture())


@pytest.mark.filterwarnings("ignore:working around")
def test_a_files_seams_and_texture_reach_each_library():
    file, uvs = textured_obj()
    mesh = ff.read(file)
    split = mesh.to_trimesh()
    assert_array_equal(split.vertices[: len(POINTS)], POINTS)
    assert_array_equal(split.vertices[split.faces], POINTS[FACES])
    assert_allclose(split.visual.uv[split.faces].reshape(-1, 2), uvs)
    assert_array_equal(split.visual.material.image, picture())
    with pytest.warns(ff.DataWarning, match="images are left out"):
        poly = mesh.to_pyvista()
    assert_allclose(poly.active_texture_coordinates[poly.regular_faces].reshape(-1, 2), uvs)
    ours, theirs = mesh.to_open3d(), open3d.io.read_triangle_mesh(file, True)
    assert_allclose(ours.triangle_uvs, uvs)
    assert_array_equal(ours.textures[-1], theirs.textures[-1])
    for other in (ours, mesh.to_open3d(tensor=True), open3d.t.io.read_triangle_mesh(file)):
        assert_allclose(colors_seen(other), colors_seen(mesh), atol=2)
    tensors = mesh.to_open3d(tensor=True).triangle
    assert_allclose(tensors.texture_uvs.numpy().reshape(-1, 2), uvs, atol=1e-6)


def test_pyvista_keeps_its_polygons_and_arrays():
    points, quads = sheet()
    mesh = pyvista.PolyData.from_regular_faces(points.astype(np.float32), quads)
    mesh.point_data["Heat map"] = points[:, 2].astype(np.float32)
    mesh.point_data["paint"] = COLORS
    mesh.point_data["seen"] = points[:, 2] > 0
    mesh.point_data["tag"] = [f"v{i}" for i in range(len(points))]
    mesh.cell_data["stress"] = np.arange(9.0 * len(quads)).reshape(-1, 9)
    mesh.active_texture_coordinates = UV
    mesh.field_data["unit"] = ["mm"]
    mesh.point_data.active_scalars_name = "Heat map"
    back = ff.smooth_taubin(mesh).to_pyvista()
    assert_array_equal(back.regular_faces, quads)
    assert (back.points != mesh.points).any()
    for own, data in [(mesh.point_data, back.point_data), (mesh.cell_data, back.cell_data)]:
        assert sorted(data.keys()) == sorted(own.keys())
        for name, values in own.items():
            assert_array_equal(data[name], values, strict=True)
    assert back.active_scalars_name == "Heat map"
    assert_array_equal(back.active_texture_coordinates, UV)
    assert list(back.field_data["unit"]) == ["mm"]


def test_pyvista_gets_current_normals():
    mesh = pyvista.PolyData.from_regular_faces(POINTS, FACES).compute_normals()
    back = ff.smooth_taubin(mesh).to_pyvista()
    assert_allclose(back.cell_data.active_normals, unit_normals(SMOOTH, FACES), atol=1e-6)


def test_pyvistas_strips_become_faces_and_its_lines_a_warning():
    points = [[x, y, 0.0] for x in range(3) for y in (1, 0)]
    mesh = pyvista.PolyData(points, strips=[6, *range(6)], lines=[2, 0, 5])
    mesh.cell_data["id"] = [10, 20]
    with pytest.warns(ff.DataWarning, match="1 lines"):
        ours = ff.Mesh(mesh)
    assert_allclose(unit_normals(ours.points, ours.faces), [[0, 0, 1]] * 4)
    assert ours.face_attributes["id"].tolist() == [20] * 4


def test_open3d_keeps_its_attributes():
    vectors = open3d.utility.Vector3dVector
    mesh = open3d.geometry.TriangleMesh(vectors(POINTS), open3d.utility.Vector3iVector(FACES))
    mesh.vertex_colors = vectors(COLORS[:, :3] / 255)
    mesh.triangle_uvs = open3d.utility.Vector2dVector(UV[FACES.ravel()])
    mesh.textures = [open3d.geometry.Image(), open3d.geometry.Image(picture())]
    mesh.triangle_material_ids = open3d.utility.IntVector(FACES[:, 0].astype(np.int32) % 2)
    back = ff.smooth_taubin(mesh.compute_vertex_normals()).to_open3d()
    assert_array_equal(back.vertices, SMOOTH)
    for name in ("triangles", "vertex_colors", "triangle_uvs", "triangle_material_ids"):
        assert_array_equal(getattr(back, name), getattr(mesh, name))
    assert_allclose(back.triangle_normals, unit_normals(SMOOTH, FACES))
    assert back.has_vertex_normals() and back.textures[0].is_empty()
    assert_array_equal(back.textures[1], picture())


def test_open3ds_tensor_mesh_comes_back_as_one():
    mesh = open3d.t.geometry.TriangleMesh(open3d.core.Tensor(POINTS), open3d.core.Tensor(FACES))
    mesh.vertex["label"] = open3d.core.Tensor(COLORS[:, :1])
    smooth = ff.smooth_taubin(mesh)
    assert_array_equal(smooth.to_open3d().vertex.positions.numpy(), SMOOTH)
    assert_array_equal(smooth.to_open3d().vertex.label.numpy(), COLORS[:, :1], strict=True)
    with pytest.warns(ff.DataWarning, match="cannot hold the vertex attribute 'label'"):
        smooth.to_open3d(tensor=False)


def test_polygons_become_triangles_with_their_attributes():
    points, quads = sheet()
    mesh = ff.Mesh(points, quads, face_attributes={"quad": np.arange(len(quads))}).to_trimesh()
    assert len(mesh.faces) == 2 * len(quads)
    for face, quad in zip(mesh.faces, mesh.face_attributes["quad"], strict=True):
        assert set(face) < set(quads[quad])


@pytest.mark.filterwarnings("ignore::facetflow.DataWarning")
@pytest.mark.parametrize("extension", ["obj", "ply", "off", "stl", "glb", "3mf", "vtk", "vtp"])
def test_any_file_goes_to_each_library_and_back(extension):
    mesh = ff.read(DATA / f"seed.{extension}")
    area = ff.run("statistics", field=ff.face_areas(mesh))["sum"]
    for other in (
        mesh.to_trimesh(),
        mesh.to_pyvista(),
        mesh.to_open3d(),
        mesh.to_open3d(tensor=True),
    ):
        assert ff.run("statistics", field=ff.face_areas(other))["sum"] == pytest.approx(area)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (trimesh.Scene(trimesh.creation.box()), "to_mesh"),
        (pyvista.ImageData(dimensions=(2, 2, 2)), "extract_surface"),
        (pyvista.PolyData(), "no faces"),
        (open3d.geometry.PointCloud(), "point cloud"),
    ],
)
def test_what_is_nearly_a_mesh_gets_advice(other, words):
    with pytest.raises(ff.UsageError, match=words):
        ff.denoise(other)


def test_materials_keep_their_faces_between_libraries():
    simple = trimesh.visual.material.SimpleMaterial
    images = [None, Image.new("RGB", (2, 2), "red"), Image.new("RGB", (2, 2), "blue")]
    material = trimesh.visual.material.MultiMaterial([simple(image) for image in images])
    visual = trimesh.visual.TextureVisuals(uv=UV, material=material, face_materials=FACES[:, 0] % 3)
    visual.vertex_attributes["uv2"] = UV / 2
    mesh = ff.Mesh(trimesh.Trimesh(POINTS, FACES, visual=visual, process=False))
    assert_array_equal(mesh.to_trimesh().visual.vertex_attributes["uv2"], UV / 2)
    with pytest.warns(ff.DataWarning, match="uv2"):
        other = mesh.to_open3d()
    assert_array_equal(other.triangle_material_ids, FACES[:, 0] % 3)
    assert other.textures[0].is_empty()
    assert_array_equal(other.textures[2], images[2])


def test_what_cannot_come_along_gives_a_warning():
    mesh = pyvista.PolyData.from_regular_faces(POINTS, FACES)
    mesh.field_data["unit"] = [1]
    mesh.save("unit.vtp")
    accented = ff.Mesh(POINTS, FACES, vertex_attributes={"tag": ["é"] * len(POINTS)})
    for loss, words in [
        (ff.Mesh(mesh).to_trimesh, "trimesh does not get PyVista's field data"),
        (lambda: ff.run("convert", input=mesh, output="a.vtp"), "file does not get PyVista's"),
        (ff.read("unit.vtp").to_pyvista, "field_unit"),
        (accented.to_pyvista, "'tag' is left out"),
    ]:
        with pytest.warns(ff.DataWarning, match=words):
            loss()


def test_no_attribute_takes_the_place_of_open3ds_own():
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes={"positions": -POINTS}).to_open3d(tensor=True)
    assert_array_equal(mesh.vertex.positions.numpy(), POINTS.astype(np.float32))
    assert_array_equal(mesh.vertex.positions_.numpy(), -POINTS)


def test_open3ds_tensor_mesh_has_the_types_that_it_documents():
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes={"colors": COLORS}).to_open3d(tensor=True)
    fractions = (COLORS / 255).astype(np.float32)
    assert_array_equal(mesh.vertex.colors.numpy(), fractions[:, :3], strict=True)
    assert_array_equal(mesh.vertex.alpha.numpy(), fractions[:, 3:], strict=True)
    assert_allclose(mesh.to_legacy().vertex_colors, fractions[:, :3])
    scene = open3d.t.geometry.RaycastingScene()
    scene.add_triangles(mesh)
    assert scene.compute_distance(mesh.vertex.positions).numpy().max() < 1e-5
    with pytest.warns(ff.DataWarning, match="float32 would spoil"):
        far = ff.Mesh(POINTS + 5e6, FACES).to_open3d(tensor=True)
    assert_array_equal(far.vertex.positions.numpy(), POINTS + 5e6)


def three_materials(library, uvs="vt 0.2 0.2\nvt 0.8 0.2\nvt 0.2 0.8\n"):
    """A fan whose faces alternate between them."""
    corner = "{}/{}" if uvs else "{}"
    lines = ["mtllib fan.mtl", "v 0 0 0", *(f"v {i} 1 0" for i in range(7)), uvs]
    for i in range(6):
        corners = (corner.format(v, k + 1) for k, v in enumerate([1, i + 3, i + 2]))
        lines += [f"usemtl {'abc'[i % 3]}", "f " + " ".join(corners)]
    Path("fan.obj").write_text("\n".join(lines) + "\n")
    Path("fan.mtl").write_text(library)
    return ff.read("fan.obj")


def face_colors_of(mesh):
    middles = mesh.visual.uv[mesh.faces].mean(axis=1)
    return mesh.visual.material.to_color(middles)[:, :3].tolist()


@pytest.mark.parametrize("shift", [0, 3])
def test_several_textures_reach_trimesh_and_its_exports(shift):
    Image.new("RGB", (8, 8), "red").save("a.png")
    Image.new("RGB", (16, 4), "blue").save("b.png")
    library = "newmtl a\nmap_Kd a.png\nnewmtl b\nmap_Kd b.png\nnewmtl c\nKd 0 1 0\n"
    uvs = "".join(f"vt {u + shift} {v - shift}\n" for u, v in [(0.2, 0.2), (0.8, 0.2), (0.2, 0.8)])
    mesh = three_materials(library, uvs).to_trimesh()
    wanted = [[255, 0, 0], [0, 0, 255], [0, 255, 0]] * 2
    assert face_colors_of(mesh) == wanted
    assert mesh.face_attributes.pop("material_ids").tolist() == [0, 1, 2] * 2
    mesh.export("fan.glb")
    assert face_colors_of(trimesh.load_mesh("fan.glb", process=False)) == wanted
    with pytest.warns(ff.DataWarning, match="cannot repeat within 4 faces"):
        three_materials(library, "vt 0 0\nvt 3 0\nvt 0 3\n").to_trimesh()


def test_plain_materials_are_trimeshs_face_colours():
    library = "newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 0 1\nnewmtl c\nKd 0 1 0\n"
    mesh = three_materials(library, uvs="").to_trimesh()
    assert mesh.visual.face_colors[:3, :3].tolist() == [[255, 0, 0], [0, 0, 255], [0, 255, 0]]
    assert len(mesh.vertices) == 8


def test_a_packed_colour_is_a_colour_in_other_libraries():
    packed = COLORS[:, [2, 1, 0, 3]].copy().view(np.uint32)[:, 0]
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes={"rgba": packed})
    assert_array_equal(mesh.vertex_attributes["rgba"], packed)
    assert_array_equal(mesh.to_trimesh().visual.vertex_colors, COLORS)
