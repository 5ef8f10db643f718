"""How calls run: threads, caches, progress and pictures."""

import dataclasses
import functools
import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Literal, TypedDict, Unpack, get_args

from . import _core
from ._errors import UsageError

Cache = bool | Literal["memory"] | str | os.PathLike[str]
Progress = bool | None | Callable[[float, str], object]
Up = Literal["auto", "x", "y", "z", "-x", "-y", "-z"]


class Changes(TypedDict, total=False):
    threads: int
    cache: Cache
    memory: int
    progress: Progress
    up: Up


@dataclasses.dataclass(frozen=True)
class Settings:
    threads: int = 0
    cache: Cache = True
    memory: int = 1 << 30
    progress: Progress = None
    up: Up = "auto"

    def __post_init__(self) -> None:
        for name, most in [("threads", 1024), ("memory", 1 << 62)]:
            value = getattr(self, name)
            if not isinstance(value, int) or not 0 <= value <= most:
                raise UsageError(f"{name} must be a whole number from 0 to {most}, not {value!r}")
        if not isinstance(self.cache, bool | str | os.PathLike) or self.cache == "":
            raise UsageError(f"cache must be True, False, 'memory' or a folder, not {self.cache!r}")
        if not (isinstance(self.progress, bool | None) or callable(self.progress)):
            raise UsageError(f"progress must be True, False, None or a function: {self.progress!r}")
        if self.up not in get_args(Up):
            raise UsageError(f"up must be one of {', '.join(get_args(Up))}, not {self.up!r}")

    @functools.cached_property
    def caches(self) -> _core.Caches:
        if self.cache is False:
            return _core.open_caches(0, None, None)
        folder = None
        if self.cache is True:
            folder = _core.default_cache_folder()
        elif self.cache != "memory":
            folder = os.fspath(self.cache)
        return _core.open_caches(self.memory, folder, _disk_capacity())


def _disk_capacity() -> int | None:
    text = os.environ.get("FACETFLOW_CACHE_SIZE")
    return bytes_of(text, "FACETFLOW_CACHE_SIZE") if text else None


def bytes_of(text: str, name: str) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) *(?:([KMGT])I?)?B?", text.strip().upper())
    if match is None:
        raise UsageError(f"{name} must be a size such as 500M, but is {text!r}")
    return min(int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")), 1 << 62)


current = Settings()


def _adopt(settings: Settings) -> None:
    global current
    current = settings
    _core.limit_threads(settings.threads)


class _Restorer(AbstractContextManager[None]):
    def __init__(self, earlier: Settings) -> None:
        self._earlier = earlier

    def __enter__(self) -> None:
        return None

    def __exit__(self, *_: object) -> None:
        _adopt(self._earlier)


def configure(**changes: Unpack[Changes]) -> AbstractContextManager[None]:
    """Changes how all later calls run, in every thread; or in a `with`, those within it.

    Parameters
    ----------
    threads
        How many to use; 0 for one per core.
    cache
        True keeps results in memory, and those of long runs in the command's cache folder too.
        A path names another folder, "memory" uses none, and False keeps nothing.
    memory
        The most bytes of results to keep in memory: 1 GiB at first.
    progress
        Whether long work shows a bar. With None it does on a terminal and in a notebook.
        A function is called with the fraction that is done and the node that is at work.
    up
        The axis that points up where a notebook shows a mesh. "auto" takes that of the mesh's
        format, or else guesses, as `render` does.
    """
    known = [field.name for field in dataclasses.fields(Settings)]
    for name in changes.keys() - set(known):
        raise UsageError(f"there is no setting {name!r}; {_core.suggest(name, known, 'settings')}")
    given: dict[str, Any] = dict(changes)
    if isinstance(cache := given.get("cache"), str | os.PathLike) and cache not in ("memory", ""):
        given["cache"] = os.path.abspath(cache)
    earlier, settings = current, dataclasses.replace(current, **given)
    if not given.keys() & {"cache", "memory"}:
        vars(settings)["caches"] = earlier.caches
    _adopt(settings)
    return _Restorer(earlier)
