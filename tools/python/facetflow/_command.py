"""The `facetflow` command, which can load nodes from Python files."""

import contextlib
import os
import signal
import sys
import sysconfig
import traceback
import types
from typing import NoReturn

from . import _core, _engines
from ._declarations import Declaration
from ._host import Host


class _CommandHost(Host):
    def describe(self, error: BaseException) -> str:
        """Its traceback, from the first line that is the user's."""
        trace = error.__traceback__
        ours = (os.path.dirname(__file__) + os.sep, "<frozen importlib")
        while trace is not None and trace.tb_frame.f_code.co_filename.startswith(ours):
            trace = trace.tb_next
        text = "".join(traceback.format_exception(type(error), error, trace)).rstrip()
        return f"it raised an exception\n{text}" if trace else text

    def call(self, name: str, inputs: list[object]) -> tuple[list[object], list[str]] | str:
        # Standard output is for the graph's results, which programs read.
        with contextlib.redirect_stdout(sys.stderr):
            return super().call(name, inputs)

    def load(self, path: str) -> list[Declaration] | str:
        """The nodes that a file adds, or why it cannot."""
        if not os.path.isfile(path):
            return "there is no such file"
        earlier = _engines.current.nodes
        try:
            with contextlib.redirect_stdout(sys.stderr):
                _import_file(path)
        except (Exception, SystemExit) as error:
            return self.describe(error)
        self.nodes = _engines.current.nodes
        added = [node for name, node in self.nodes.items() if earlier.get(name) is not node]
        return [node.declaration for node in added] or "it has no function with @ff.node"


def _import_file(path: str) -> None:
    """As for a script, it may import the modules beside it."""
    folder, file = os.path.split(os.path.abspath(path))
    name = file.removesuffix(".py")
    known = sys.modules.get(name)
    if known is not None and getattr(known, "__file__", None) == os.path.join(folder, file):
        return
    while name in sys.modules:
        name += "_"
    sys.path.append(folder)
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = os.path.join(folder, file)
    with open(path, "rb") as source:
        exec(compile(source.read(), module.__file__, "exec", dont_inherit=True), vars(module))


def _program() -> str:
    """What `batch` starts for each mesh."""
    if os.path.basename(sys.argv[0]) != "__main__.py":
        return os.path.abspath(sys.argv[0])
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    scripts = [os.path.join(sysconfig.get_path("scripts", own), "facetflow") for own in schemes]
    return next(filter(os.path.exists, scripts), scripts[0])


def main() -> NoReturn:
    # As in any other program; the core watches for those that it must tidy up after.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_core.run_command(["facetflow", *sys.argv[1:]], _program(), _CommandHost({})))
