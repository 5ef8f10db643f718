"""Values that stay in the engine's own form."""

from __future__ import annotations

from typing import Any, Self

from . import _core
from ._parts import Extras


def _unpickled(kind: type[Value], packed: tuple[str, bytes, str], extras: Extras) -> Value:
    return kind._of(_core.unpacked(*packed), extras)


class Value:
    """A result to hand to other functions, such as a neighbourhood or a stack of scales."""

    __module__ = "facetflow"
    _held: _core.Held
    _extras: Extras

    def __init__(self) -> None:
        raise TypeError("only nodes and graphs make a Value")

    @classmethod
    def _of(cls, held: _core.Held, extras: Extras) -> Self:
        value = cls.__new__(cls)
        value._held, value._extras = held, extras
        return value

    @property
    def type(self) -> str:
        """As graphs name it."""
        return self._held.type

    def __repr__(self) -> str:
        return f"<facetflow.Value of type {self.type}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.__class__, self._held.packed(), self._extras)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self
