"""Textures of every supported kind are filtered, and look the same afterwards."""

import subprocess
import unittest

import numpy as np
from gltf_files import Gltf
from mesh_files import FormatTest, noise
from PIL import Image, ImageCms, PngImagePlugin

SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
HALVES = np.repeat(np.array([[[200, 40, 10]] * 24 + [[20, 90, 250]] * 16], "u1"), 24, 0)
HALVES[:8] = 255


class ImagesTest(FormatTest):
    def textured(self, name):
        self.write("a.mtl", f"newmtl a\nmap_Kd {name}\n")
        self.write("a.obj", "mtllib a.mtl\n" + SQUARE)
        return "a.obj"

    def filtered(self, name, *settings, graph="filter_texture"):
        self.filter(graph, self.textured(name), "out/b.obj", *settings)
        library = (self.folder / "out/b.obj").read_text().split()[1]
        path = self.folder / "out" / (self.folder / "out" / library).read_text().split()[-1]
        return self.enterContext(Image.open(path))

    def test_profiles_and_gamma_stay(self):
        image = Image.fromarray(noise((24, 24, 3)))
        for name in ("a.jpg", "b.png", "c.tif"):
            image.save(self.folder / name, icc_profile=PROFILE)
            self.assertEqual(self.filtered(name).info["icc_profile"], PROFILE)
        chunks = PngImagePlugin.PngInfo()
        chunks.add(b"gAMA", (100000).to_bytes(4, "big"))
        image.save(self.folder / "d.png", pnginfo=chunks)
        self.assertEqual(self.filtered("d.png", graph="enhance_texture").info["gamma"], 1)

    def test_a_jpeg_stays_one_on_request(self):
        Image.fromarray(noise((24, 24, 3))).save(
            self.folder / "a.jfif", "jpeg", icc_profile=PROFILE
        )
        lossless = self.filtered("a.jfif")
        self.assertEqual(lossless.format, "PNG")
        kept = self.filtered("a.jfif", "keep_jpeg=true", "jpeg_quality=100")
        self.assertEqual((kept.format, kept.info["icc_profile"]), ("JPEG", PROFILE))
        self.assertTrue(kept.filename.endswith("a.jfif"))
        self.assert_close(np.array(kept, float), np.array(lossless, float), 3)
        self.assertEqual(
            self.filtered("a.jfif", "keep_jpeg=true", graph="enhance_texture").format, "JPEG"
        )
        Image.fromarray(HALVES).save(self.folder / "b.png")
        self.assertEqual(self.filtered("b.png", "keep_jpeg=true").format, "PNG")

    def test_exif_stays(self):
        exif = Image.Exif()
        exif[0x8298] = "CC0"  # The copyright.
        Image.fromarray(HALVES).save(self.folder / "a.jpg", exif=exif)
        for setting in ("keep_jpeg=false", "keep_jpeg=true"):
            self.assertEqual(self.filtered("a.jpg", setting).getexif()[0x8298], "CC0")

    def test_inks_become_light(self):
        inks = Image.fromarray(HALVES).convert("CMYK")
        inks.save(self.folder / "a.jpg", quality=100, icc_profile=PROFILE)
        self.assert_close(np.array(self.filtered("a.jpg"), float), HALVES, 3)
        self.assertIn("loses the colour profile", self.errors)
        self.assert_close(Gltf(self.convert("a.obj", "b.glb")).pixels().astype(float), HALVES, 3)

    def test_tiff_images_of_any_layout_are_read(self):
        image = Image.fromarray(HALVES)
        for mode in ("RGB", "RGBA", "L", "CMYK", "P"):
            source = image.quantize(3) if mode == "P" else image.convert(mode)
            source.save(self.folder / f"{mode}.tif", compression="tiff_lzw")
            found = Gltf(self.convert(self.textured(f"{mode}.tif"), "b.glb")).pixels()
            wanted = source.convert("RGB") if mode in ("CMYK", "P") else source
            self.assert_close(found, np.array(wanted), 0)
        for options in ("-t -w 16 -l 16", "-p separate -r 5 -B"):
            subprocess.run(
                ["tiffcp", *options.split(), "RGB.tif", "b.tif"], cwd=self.folder, check=True
            )
            self.assert_close(
                Gltf(self.convert(self.textured("b.tif"), "b.glb")).pixels(), HALVES, 0
            )
        Image.fromarray(np.full((8, 8), 12345, "u2")).save(self.folder / "deep.tif")
        self.assertEqual(self.filtered("deep.tif").getpixel((3, 3)), 12345)

    def test_a_damaged_tiff_is_named(self):
        (self.folder / "a.tif").write_bytes(b"II*\0\xff\xff\0\0")
        self.facetflow(
            "run", "filter_texture", f"input={self.textured('a.tif')}", "output=b.obj", status=1
        )
        self.assertIn("'a.tif': invalid or unsupported TIFF image", self.errors)


if __name__ == "__main__":
    unittest.main()
