"""Errors and warnings."""

import contextvars
import os
import sys
import warnings
from types import FrameType


class Error(Exception):
    """Work that could not be done. The message names the place and the cause."""

    __module__ = "facetflow"


class UsageError(Error, TypeError, ValueError):
    """A mistake in a call or a graph, such as a wrong name, shape or value."""

    __module__ = "facetflow"


class DataWarning(UserWarning):
    """What you should know of work that did succeed: a defect in the input, or a loss."""

    __module__ = "facetflow"


# While a Python node runs, its warnings go with its results, so that the cache repeats them.
collected: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("kept", default=None)

_FOLDER = os.path.dirname(__file__) + os.sep


def warn(message: str) -> None:
    """Gives a DataWarning. That of a Python node goes with its results, also into the cache."""
    if (kept := collected.get()) is not None:
        kept.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, DataWarning, stacklevel=level)


def kind_of(value: object) -> str:
    """For a message: "None", "a list", "an int"."""
    name = type(value).__name__
    return "None" if value is None else f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"
