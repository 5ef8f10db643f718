"""Each standard graph and node as a function."""

from collections.abc import Callable
from typing import Any

from ._calls import call_standard
from ._declarations import PICTURE_FILES
from ._drawing import draw
from ._engines import STANDARD
from ._errors import Error
from ._pictures import rendered
from ._signatures import docstring_of, signature_of


def function_for(name: str) -> Callable[..., Any]:
    declaration = STANDARD.declaration(name)

    def function(*by_position: object, **by_name: object) -> Any:
        given = declaration.by_name(by_position, by_name)
        if name in PICTURE_FILES and given.get(PICTURE_FILES[name]) is None:
            return rendered(name, given)
        return call_standard(name, given)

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
