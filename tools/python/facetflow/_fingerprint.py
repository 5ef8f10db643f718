"""A hash of a function's code and of all that it refers to, for its cache key.

The user's own functions, classes and modules count by what they hold, and installed ones by their
names and versions.
"""

import contextlib
import copyreg
import functools
import hashlib
import inspect
import os
import site
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ._value import Value

_INSTALLED = tuple(
    os.path.join(folder, "")
    for folder in {
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
        os.path.dirname(__file__),
    }
)
_PROCESS = os.urandom(16).hex()


def _is_installed(module_name: object) -> bool:
    module = sys.modules.get(module_name) if isinstance(module_name, str) else None
    if module is None or module_name == "__main__":
        return False
    file = getattr(module, "__file__", None)
    if file is None:
        return module.__name__.partition(".")[0] in sys.stdlib_module_names
    return str(file).startswith(_INSTALLED)


def _version(module_name: str) -> str:
    package = sys.modules.get(module_name.partition(".")[0])
    return str(vars(package).get("__version__", "")) if package else ""


def _names(code: types.CodeType) -> Iterator[str]:
    """Those of the globals, attributes and modules that it uses."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


class _Hasher:
    def __init__(self) -> None:
        self.hash = hashlib.blake2b(digest_size=16)
        self._seen: dict[int, tuple[int, object]] = {}

    def _note(self, *parts: object) -> None:
        self.hash.update(repr(parts).encode(errors="backslashreplace"))

    def add(self, value: Any, names: tuple[str, ...] = ()) -> None:
        """Of a module, only the members with one of these names count."""
        if value is None or type(value) in (bool, int, float, complex, str, bytes, range):
            self._note(hex(value) if type(value) is int else value, type(value).__name__)
        elif isinstance(value, types.ModuleType):
            self._add_module(value, names)
        elif type(value) is tuple:
            self._add_items(value, names)
        elif id(value) in self._seen:
            self._note("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = (len(self._seen), value)
            self._add_object(value, names)

    def _add_items(self, items: Any, names: tuple[str, ...]) -> None:
        self._note(type(items).__name__, len(items))
        for item in list(items):
            self.add(item, names)

    def _add_module(self, module: types.ModuleType, names: tuple[str, ...]) -> None:
        self._note(module.__name__, _version(module.__name__))
        if not _is_installed(module.__name__):
            self._add_members(vars(module), names)

    def _add_members(self, members: Mapping[str, Any], names: tuple[str, ...]) -> None:
        for name in names:
            if name in members:
                self._note(name)
                # Modules may import each other.
                is_module = isinstance(members[name], types.ModuleType)
                self.add(members[name], tuple(n for n in names if n != name or not is_module))

    def _add_function(self, function: types.FunctionType) -> None:
        names = tuple(dict.fromkeys(_names(function.__code__)))
        if _is_installed(function.__globals__.get("__name__")):
            home = function.__globals__["__name__"]
            self._note(home, function.__code__.co_qualname, _version(home))
        else:
            self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
            self._add_members(function.__globals__, names)
        # An installed decorator holds the user's function in these.
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # It may be empty yet.
                self.add(cell.cell_contents, names)

    def _add_object(self, value: Any, names: tuple[str, ...]) -> None:
        if isinstance(value, types.FunctionType):
            self._add_function(value)
        elif isinstance(value, types.CodeType):
            self._note(value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames)
            self.add((value.co_consts, value.co_argcount, value.co_kwonlyargcount))
        elif isinstance(value, Value):
            self._note(value._held.key)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            self._note(value.dtype.descr, value.shape)
            self.hash.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif type(value) in (list, dict, types.MappingProxyType):
            self._add_items(value if type(value) is list else value.items(), names)
        elif type(value) in (set, frozenset):
            self._note(
                sorted(fingerprint(item) if callable(item) else repr(item) for item in value)
            )
        elif isinstance(value, type):
            self._add_class(value)
        else:
            self._add_instance(value, names)

    def _add_class(self, kind: type) -> None:
        self._note(kind.__qualname__)
        if _is_installed(kind.__module__):
            self._note(kind.__module__, _version(kind.__module__))
            return
        self.add(kind.__bases__)
        for name, member in list(vars(kind).items()):
            is_bookkeeping = name.startswith(("__", "_abc_")) and not callable(member)
            if not is_bookkeeping and not isinstance(member, types.MemberDescriptorType):
                self.add((name, member))

    def _add_instance(self, value: Any, names: tuple[str, ...]) -> None:
        self.add(type(value))
        if isinstance(value, property):
            self.add((value.fget, value.fset))
        elif isinstance(value, functools.cached_property):
            self.add(value.func)
        elif isinstance(value, types.MethodType):
            self.add((value.__func__, value.__self__))
        elif (wrapped := inspect.getattr_static(value, "__wrapped__", None)) is not None:
            self.add(value.__wrapped__ if inspect.isdatadescriptor(wrapped) else wrapped)
        else:
            self._add_state(value, names)

    def _add_state(self, value: Any, names: tuple[str, ...]) -> None:
        """What pickling would keep; or else that it is this very object."""
        reducer = copyreg.dispatch_table.get(type(value))
        try:
            state = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            self._note(_PROCESS, id(value))
            return
        if not isinstance(state, str):
            state = tuple(list(part) if isinstance(part, Iterator) else part for part in state)
        self.add(state, names)


def fingerprint(function: object) -> str:
    hasher = _Hasher()
    try:
        hasher.add((sys.version_info[:2], function))
    except RecursionError:  # What cannot be told to be the same counts as changed.
        return os.urandom(16).hex()
    return hasher.hash.hexdigest()
