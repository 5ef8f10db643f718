"""What a node or graph takes and gives."""

import functools
import keyword
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ._errors import UsageError

LITERALS = frozenset(
    {"boolean", "integer", "number", "amount", "text", "input_file", "output_file"}
)

# Without this argument, these functions return their picture.
PICTURE_FILES = {"render": "path", "render_mesh": "output"}


class FieldKind(NamedTuple):
    plural: str  # What it has a row for.
    is_selection: bool = False
    is_wide: bool = False  # A row has three numbers.


FIELDS = {
    "vertex_scalars": FieldKind("vertices"),
    "vertex_points": FieldKind("vertices", is_wide=True),
    "vertex_vectors": FieldKind("vertices", is_wide=True),
    "selection": FieldKind("vertices", is_selection=True),
    "face_scalars": FieldKind("faces"),
    "face_points": FieldKind("faces", is_wide=True),
    "face_vectors": FieldKind("faces", is_wide=True),
    "face_selection": FieldKind("faces", is_selection=True),
    "edge_scalars": FieldKind("edges"),
    "edge_selection": FieldKind("edges", is_selection=True),
}

# The types that are sparse matrices, each with a field that has as many rows.
MATRICES = {
    "vertex_neighborhood": "vertex_scalars",
    "neighborhood": "face_scalars",
    "laplacian": "vertex_scalars",
}


def item_type(wire: str) -> str | None:
    """What a list holds; None for any other type."""
    return wire[5:-1] if wire.startswith("list<") else None


def is_literal(wire: str) -> bool:
    """Whether such a value can be written in a graph."""
    item = item_type(wire)
    return wire in LITERALS or wire == "list" if item is None else is_literal(item)


class Reach(NamedTuple):
    """How far from a vertex or face a node reads, so that it can run on the tiles of a large mesh.

    Either length may be the name of one of the node's number parameters.

    Parameters
    ----------
    rings
        Steps from neighbour to neighbour.
    distance
        A length in the file's units, on top of those.
    fades
        What lies further off counts less and less, as in a blur, and is negligible beyond this.
    """

    rings: float | str = 0
    distance: float | str = 0
    fades: bool = False


@dataclass(frozen=True)
class Port:
    """An input, a parameter or an output."""

    name: str
    types: Sequence[str]  # Any of these; or without them, whatever the graph makes of it.
    is_param: bool = False
    required: bool = True
    is_map: bool = False
    default_text: str = ""
    default: object = None  # Only for a node in Python.
    choices: Sequence[str] = ()
    help: str = ""

    @property
    def argument(self) -> str:
        """Its name in a call, such as `lambda_` for `lambda`."""
        return self.name + "_" if keyword.iskeyword(self.name) else self.name


@dataclass(frozen=True)
class Declaration:
    name: str
    summary: str
    details: str
    inputs: Sequence[Port]
    outputs: Sequence[Port]
    reach: Reach | None = None  # Only for a node in Python.

    @staticmethod
    def of(described: dict[str, Any]) -> "Declaration":
        ports: dict[str, Any] = {
            key: [Port(**port) for port in described[key]] for key in ("inputs", "outputs")
        }
        return Declaration(**(described | ports))

    @functools.cached_property
    def inputs_by_name(self) -> dict[str, Port]:
        """By either spelling."""
        by_argument = {port.argument: port for port in self.inputs}
        return by_argument | {port.name: port for port in self.inputs}

    @functools.cached_property
    def places(self) -> dict[str, int]:
        return {name: self.inputs.index(port) for name, port in self.inputs_by_name.items()}

    @functools.cached_property
    def positional(self) -> list[Port]:
        return [port for port in self.inputs if port.required]

    def by_name(self, first: Sequence[object], named: Mapping[str, object]) -> dict[str, object]:
        """The arguments of a call, of which the `first` went by position."""
        names = [port.argument for port in self.positional]
        if len(first) > len(names):
            is_split = hasattr(first[0], "shape") and len(first) > 1
            advice = "pass points and faces as one tuple" if is_split else "give the rest by name"
            takes = ", ".join(names) or "nothing"
            raise UsageError(f"{self.name} takes {takes} by position; {advice}")
        given = dict(zip(names, first, strict=False))
        for twice in given.keys() & named.keys():
            raise UsageError(f"{twice} is given twice")
        return given | dict(named)


class PythonNode(Protocol):
    """What engines and hosts need of a node that is written in Python."""

    declaration: Declaration
    function: Callable[..., object]

    def revision(self) -> str: ...
    def keep_revision(self, revision: str) -> None: ...
    def call(self, inputs: list[object]) -> list[object]: ...
