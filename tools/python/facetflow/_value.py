"""Values that stay in the engine's own form."""

from __future__ import annotations

from typing import Any, Self

from . import _core, _matrices
from ._parts import Extras

_Packed = tuple[str, bytes, str]


def _unpickled(kind: type[Value], packed: _Packed, extras: Extras, frame: _Packed | None) -> Value:
    return kind._of(_core.unpacked(*packed), extras, frame and _core.unpacked(*frame))


class Value:
    """A result to hand to other functions, such as a neighbourhood or a stack of scales."""

    __module__ = "facetflow"
    _held: _core.Held
    _extras: Extras
    _frame: _core.Held | None = None  # The mesh whose rows a neighbourhood or operator has.

    def __init__(self) -> None:
        raise TypeError("only nodes and graphs make a Value")

    @classmethod
    def _of(cls, held: _core.Held, extras: Extras, frame: _core.Held | None = None) -> Self:
        value = cls.__new__(cls)
        value._held, value._extras, value._frame = held, extras, frame
        return value

    @property
    def type(self) -> str:
        """As graphs name it."""
        return self._held.type

    def to_scipy(self) -> Any:
        """A neighbourhood or a Laplacian as a scipy.sparse.csr_array, in the rows of its mesh.

        That of a neighbourhood is True for each element's neighbours, and for itself. A Laplacian
        that mixes the coordinates has three rows for each vertex, and acts on `points.ravel()`.
        """
        return _matrices.matrix_of(self._held, self._frame)

    def __repr__(self) -> str:
        return f"<facetflow.Value of type {self.type}>"

    def __reduce__(self) -> tuple[Any, ...]:
        frame = self._frame and self._frame.packed()
        return _unpickled, (self.__class__, self._held.packed(), self._extras, frame)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self
