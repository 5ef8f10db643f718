"""Writes the package's own files."""

import os
import secrets

from ._data import path_of
from ._errors import Error, UsageError


def save(content: bytes, path: object, *extensions: str) -> None:
    """Whole or not at all. Its folder is made if need be."""
    name = path_of(path, "path")
    if not name.lower().endswith(extensions):
        raise UsageError(f"{name}: its name must end in {' or '.join(extensions)}")
    folder, file = os.path.split(os.path.realpath(name))
    pending = os.path.join(folder, f".{secrets.token_hex(8)}.pending")
    try:
        os.makedirs(folder, exist_ok=True)
        with open(pending, "xb") as stream:
            stream.write(content)
        os.replace(pending, os.path.join(folder, file))
    except OSError as error:
        raise Error(f"cannot write {name}: {error.strerror}") from None
    finally:
        if os.path.exists(pending):
            os.remove(pending)
