"""A graph's data as the text of a graph file, laid out as the standard graphs are."""

import json
import re

from ._data import Data

_PLAIN = re.compile(r"(?!null$|Null$|NULL$)[\w$.][\w$./+*<>()= -]*(?<! )|-[\d.][\w.+-]*")
_WIDTH = 100


def _scalar(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    if text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    return json.dumps(text, ensure_ascii=False)


def _flow(data: Data) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{_scalar(key)}: {_flow(item)}" for key, item in data.items()) + "}"
    if isinstance(data, list):
        return "[" + ", ".join(map(_flow, data)) + "]"
    return "null" if data is None else _scalar(data)


def yaml_of(entries: dict[str, Data], indent: str = "") -> str:
    """Each node has a line, unless it is a loop or too long for one."""
    text = ""
    for key, item in entries.items():
        line = f"{indent}{_scalar(key)}: {_flow(item)}"
        if (
            isinstance(item, dict)
            and item
            and (key == "nodes" or "nodes" in item or len(line) > _WIDTH)
        ):
            text += f"{indent}{_scalar(key)}:\n" + yaml_of(item, indent + "  ")
        else:
            text += line + "\n"
    return text
