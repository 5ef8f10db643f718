"""Runs a graph from file to file, so that its mesh need not fit in memory."""

from . import _core
from ._calls import GraphLike, Outputs, arguments_for, request_for, run_request, target_for
from ._data import Data, path_of
from ._declarations import is_literal
from ._errors import UsageError
from ._settings import bytes_of
from ._wires import Context


def run_files(
    graph: GraphLike, /, *, memory: int | str | None = None, **arguments: object
) -> Outputs:
    """Runs a graph from file to file, in tiles if its mesh does not fit. It returns its numbers.

    Parameters
    ----------
    graph
        As for `run`, but not a single node.
    memory
        About the most to use beside what the process has now, in bytes or as "2G". By default, what
        is free.
    **arguments
        Its parameters, and the names of files for its inputs and outputs.
    """
    target = target_for(graph)
    if target.is_node:
        raise UsageError(f"{target.name} is a single node, and only graphs run from file to file")
    given = arguments_for(target, arguments)
    context = Context([])
    settings: dict[str, Data] = {}
    for name, value in given.given.items():
        if not target.declaration.inputs_by_name[name].is_param:
            given.files[name] = path_of(value, f"{name}, in run_files,")
            continue
        wire = context.wire(value, given.types[name], given.labels[name])
        if isinstance(wire, _core.Held):
            raise UsageError(f"{name} must be numbers or text, in run_files")
        settings[name] = wire
    numbers = [port.name for port in target.declaration.outputs if all(map(is_literal, port.types))]
    budget = 0 if memory is None else bytes_of(str(memory), "memory")
    outputs, _ = run_request(target, request_for(target, given, settings), {}, [], None, budget)
    return Outputs({name: context.result(value) for name, value in outputs if name in numbers})
