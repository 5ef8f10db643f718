"""A hash of a function's code and of all that it refers to, for its cache key.

The user's own functions, classes and modules count by what they hold, and installed ones by their
names and versions.
"""

import contextlib
import copyreg
import dis
import functools
import hashlib
import importlib.util
import inspect
import os
import site
import sys
import sysconfig
import types
from collections.abc import Iterator, Sequence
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
    """That of a module whose code cannot be read: its package's, and the time of its file."""
    package = sys.modules.get(module_name.partition(".")[0])
    version = str(vars(package).get("__version__", "")) if package else ""
    with contextlib.suppress(KeyError, OSError, TypeError):
        version += f" {os.stat(vars(sys.modules[module_name])['__file__']).st_mtime_ns}"
    return version


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    """It, and that of the functions and classes within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


@functools.lru_cache(1024)
def _import_statements(code: types.CodeType) -> list[tuple[int, Any, str]]:
    """The level, the names after `import` in a `from`, and the module of each."""
    steps = [
        s for own in _codes(code) for s in dis.get_instructions(own) if s.opname != "EXTENDED_ARG"
    ]
    return [
        (steps[i - 2].argval, steps[i - 1].argval, step.argval)
        for i, step in enumerate(steps)
        if step.opname == "IMPORT_NAME"
    ]


def _own_imports(code: types.CodeType, home: dict[str, Any]) -> Iterator[types.ModuleType]:
    """The user's modules that it imports when it runs. They are imported now."""
    for level, members, name in _import_statements(code):
        with contextlib.suppress(Exception):  # The node will raise it itself.
            spec = None if level > 0 else importlib.util.find_spec(name.partition(".")[0])
            is_own = spec and (spec.has_location or spec.submodule_search_locations)
            if level > 0 or (spec and is_own and not str(spec.origin).startswith(_INSTALLED)):
                yield __import__(name, home, None, members, level)


class _Hasher:
    def __init__(self) -> None:
        self.hash = hashlib.blake2b(digest_size=16)
        self.runs_graphs = False  # Perhaps: it uses the name.
        self._seen: dict[int, tuple[int, object]] = {}

    def _note(self, *parts: object) -> None:
        self.hash.update(repr(parts).encode(errors="backslashreplace"))

    def add(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, complex, str, bytes, range):
            self._note(hex(value) if type(value) is int else value, type(value).__name__)
        elif type(value) is tuple:
            self._add_items(value)
        elif id(value) in self._seen:
            self._note("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = (len(self._seen), value)
            self._add_object(value)

    def _add_items(self, items: Any) -> None:
        self._note(type(items).__name__, len(items))
        for item in list(items):
            self.add(item)

    def _add_module(self, module: types.ModuleType) -> None:
        if _is_installed(module.__name__):
            self._note(module.__name__, _version(module.__name__))
        else:
            self.add({k: v for k, v in vars(module).items() if not k.startswith("__")})

    def _add_function(self, function: types.FunctionType) -> None:
        code, home = function.__code__, function.__globals__
        if _is_installed(home.get("__name__")):
            self._note(home["__name__"], code.co_qualname, _version(home["__name__"]))
            self.runs_graphs |= code.co_name == "run"
        else:
            names = dict.fromkeys(name for own in _codes(code) for name in own.co_names)
            self.runs_graphs |= "run" in names
            self.add((code, function.__defaults__, function.__kwdefaults__, vars(function)))
            self.add({name: home[name] for name in names if name in home})
            self.add(tuple(_own_imports(code, home)))
        # An installed decorator holds the user's function in these.
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # It may be empty yet.
                self.add(cell.cell_contents)

    def _add_object(self, value: Any) -> None:
        if isinstance(value, types.FunctionType):
            self._add_function(value)
        elif isinstance(value, types.ModuleType):
            self._add_module(value)
        elif isinstance(value, types.CodeType):
            self._note(value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames)
            self.add((value.co_consts, value.co_argcount, value.co_kwonlyargcount))
        elif isinstance(value, Value):
            self._note(value._held.key)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            self._note(value.dtype.descr, value.shape)
            self.hash.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif type(value) in (list, dict, types.MappingProxyType):
            self._add_items(value if type(value) is list else value.items())
        elif type(value) in (set, frozenset):
            self._note(sorted(map(fingerprint, value)))
        elif isinstance(value, type):
            self._add_class(value)
        else:
            self._add_instance(value)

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

    def _add_instance(self, value: Any) -> None:
        self.add(type(value))
        if isinstance(value, property):
            self.add((value.fget, value.fset))
        elif isinstance(value, functools.cached_property):
            self.add(value.func)
        elif isinstance(value, types.MethodType):
            self.add((value.__func__, value.__self__))
        elif (wrapped := inspect.getattr_static(value, "__wrapped__", None)) is not None:
            self.add(value.__wrapped__ if inspect.isdatadescriptor(wrapped) else wrapped)
            self.add(getattr(value, "__dict__", None))
        else:
            self._add_state(value)

    def _add_state(self, value: Any) -> None:
        """What pickling would keep; or else that it is this very object."""
        reducer = copyreg.dispatch_table.get(type(value))
        try:
            state = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            self._note(_PROCESS, id(value))
            return
        if isinstance(state, str):  # Only its name, as of a function of an extension module.
            self._note(_version(str(getattr(value, "__module__", ""))))
        else:
            state = tuple(list(part) if isinstance(part, Iterator) else part for part in state)
        self.add(state)


def fingerprint(function: object, nodes: Sequence[object] = ()) -> str:
    """The other `nodes` count too if it may run graphs, which name them only as text."""
    hasher = _Hasher()
    try:
        hasher.add((sys.version_info[:2], function))
        if hasher.runs_graphs:
            hasher.add(tuple(nodes))
    except RecursionError:  # What cannot be told to be the same counts as changed.
        return os.urandom(16).hex()
    return hasher.hash.hexdigest()
