"""Each standard graph and node as a function."""

from collections.abc import Callable
from typing import Any

from ._calls import call_standard
from ._drawing import draw
from ._engines import STANDARD
from ._errors import Error, UsageError
from ._signatures import docstring_of, signature_of


def function_for(name: str) -> Callable[..., Any]:
    declaration = STANDARD.declaration(name)
    positional = [port.argument for port in declaration.positional]

    def function(*by_position: object, **by_name: object) -> Any:
        if len(by_position) > len(positional):
            first = ", ".join(positional) or "nothing"
            is_split = hasattr(by_position[0], "shape") and len(by_position) > 1
            advice = "pass points and faces as one tuple" if is_split else "give the rest by name"
            raise UsageError(f"{name} takes {first} by position; {advice}")
        given = dict(zip(positional, by_position, strict=False))
        for twice in given.keys() & by_name.keys():
            raise UsageError(f"{twice} is given twice")
        return call_standard(name, given | by_name)

    def picture() -> str | None:
        try:
            return draw(name)._repr_svg_()
        except Error:  # Without Graphviz, a notebook shows the signature alone.
            return None

    function.__module__ = "facetflow"
    function.__name__ = function.__qualname__ = name
    function.__doc__ = docstring_of(declaration)
    function.__annotations__ = {}
    vars(function)["__signature__"] = signature_of(declaration)
    if name not in STANDARD.node_names:
        vars(function)["_repr_svg_"] = picture
    return function
