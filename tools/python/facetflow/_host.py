"""What the core asks of Python while a graph runs. It all happens on the thread that called."""

from collections.abc import Mapping

from ._declarations import PythonNode
from ._errors import collected
from ._progress import Bar


class Host:
    def __init__(self, nodes: Mapping[str, PythonNode], bar: Bar | None = None) -> None:
        self.nodes = nodes
        self.failure: Exception | None = None  # The first that a node raised.
        self._bar = bar
        self._revisions: dict[str, str] = {}
        self._has_called = False

    def progress(self, fraction: float, activity: str) -> None:
        if self._bar is not None:
            self._bar.update(fraction, activity)

    def revision(self, name: str) -> str:
        if name not in self._revisions:
            self._revisions[name] = self.nodes[name].revision()
        return self._revisions[name]

    def call(self, name: str, inputs: list[object]) -> tuple[list[object], list[str]] | str:
        """The node's outputs and warnings, or why it failed."""
        self._has_called = True
        warnings: list[str] = []
        token = collected.set(warnings)
        try:
            return self.nodes[name].call(inputs), warnings
        except Exception as error:
            self.failure = self.failure or error
            return self.describe(error)
        finally:
            collected.reset(token)

    def describe(self, error: BaseException) -> str:
        return f"it raised {type(error).__name__}"

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        if self._has_called:
            for name, revision in self._revisions.items():
                self.nodes[name].keep_revision(revision)
