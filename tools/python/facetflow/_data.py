"""Python's numbers, lists and dicts, as a graph file would spell them."""

import numbers
import os
from collections.abc import Mapping
from typing import TypeAlias

from ._errors import UsageError, kind_of

Data: TypeAlias = "str | None | list[Data] | dict[str, Data]"

_MOST_LEVELS = 64


def path_of(given: object, name: str) -> str:
    if not isinstance(given, str | bytes | os.PathLike):
        raise UsageError(f"{name} must be the name of a file, but is {kind_of(given)}")
    return os.path.expanduser(_text(os.fsdecode(given), name))


def _text(text: str, name: str) -> str:
    if "\0" in text:
        raise UsageError(f"{name} holds a null character")
    return text


def data_of(given: object, name: str, level: int = 0) -> Data:
    if given is None:
        return None
    if isinstance(given, str):
        return _text(given, name)
    if isinstance(given, bool):
        return "true" if given else "false"
    if isinstance(given, numbers.Integral):
        return str(int(given))
    if isinstance(given, numbers.Real):
        return repr(float(given))
    if isinstance(given, bytes | os.PathLike):
        return path_of(given, name)
    if level == _MOST_LEVELS:
        raise UsageError(f"{name:.60} holds itself, or is nested more than {level} deep")
    if isinstance(given, Mapping):
        return {
            str(data_of(key, name, level + 1)): data_of(item, f"{name}.{key}", level + 1)
            for key, item in given.items()
        }
    if isinstance(given, list | tuple | range):
        return [data_of(item, f"{name}[{i}]", level + 1) for i, item in enumerate(given)]
    if hasattr(given, "tolist"):
        return data_of(given.tolist(), name, level + 1)
    raise UsageError(f"{name} must be a number, text, a list or a dict, but is {kind_of(given)}")
