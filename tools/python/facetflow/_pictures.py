"""Pictures of meshes that are in no file."""

import os
import tempfile
from collections.abc import Mapping

from . import _core, _settings
from ._arrays import Array
from ._calls import call_standard
from ._declarations import PICTURE_FILES
from ._saving import save


class Picture:
    """An image that a notebook shows. `png` has the bytes of its file."""

    __module__ = "facetflow"

    def __init__(self, png: bytes) -> None:
        self.png = png

    @property
    def pixels(self) -> Array:
        """Rows from the top, of red, green, blue and perhaps alpha."""
        return _core.pixels_of(self.png)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as .png."""
        save(self.png, path, ".png")

    def __repr__(self) -> str:
        height, width, _ = self.pixels.shape
        return f"<facetflow.Picture of {width} by {height} pixels>"

    def _repr_png_(self) -> bytes:
        return self.png


def rendered(name: str, given: Mapping[str, object]) -> Picture:
    """What one of PICTURE_FILES would write."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "picture.png")
        call_standard(name, {"up": _settings.current.up, **given, PICTURE_FILES[name]: path})
        with open(path, "rb") as file:
            return Picture(file.read())
