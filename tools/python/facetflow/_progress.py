"""A bar for long work."""

import sys
import time

from ._settings import Progress

_QUIET_SECONDS = 1
_CELLS = 24


def _is_watched() -> bool:
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


class Bar:
    """It shows on standard error once the work has lasted a while, and goes when that ends."""

    def __init__(self, title: str, setting: Progress) -> None:
        self._title = title
        self._setting = setting
        self._start = time.monotonic()
        self._line = ""
        self._state: tuple[float, str] | None = None

    def update(self, fraction: float, activity: str) -> None:
        if callable(self._setting):
            if self._state != (fraction, activity):
                self._state = (fraction, activity)
                self._setting(fraction, activity)
            return
        seconds = time.monotonic() - self._start
        if seconds < _QUIET_SECONDS or not (
            _is_watched() if self._setting is None else self._setting
        ):
            return
        cells = ("#" * int(_CELLS * fraction)).ljust(_CELLS, ".")
        line = f"{self._title:.24} [{cells}] {fraction:4.0%} {seconds:.0f} s {activity}"
        self._show("".join(c for c in line if c.isprintable())[:79])

    def close(self) -> None:
        if self._line:
            self._show("", end="\r")

    def _show(self, line: str, end: str = "") -> None:
        if line != self._line:
            print("\r" + line.ljust(len(self._line)), end=end, file=sys.stderr, flush=True)
            self._line = line
