"""Node graphs that filter triangle meshes.

    import facetflow as ff

    clean = ff.denoise(ff.read("scan.ply"))
    ff.write(clean, "clean.ply")

Each standard graph and node is a function here; `dir(ff)` lists them.
"""

import importlib
import typing

# Nothing is loaded before its first use, so that the command starts without NumPy.
_EXPORTS = {
    "_builder": ("Graph", "Loop", "Ref"),
    "_calls": ("Outputs", "run"),
    "_declarations": ("Reach",),
    "_drawing": ("Drawing", "draw"),
    "_errors": ("DataWarning", "Error", "UsageError", "warn"),
    "_files": ("read", "write"),
    "_large": ("run_files",),
    "_mesh": ("Mesh",),
    "_nodes": ("node",),
    "_pictures": ("Picture",),
    "_reports": ("Report", "info", "report"),
    "_settings": ("configure",),
    "_types": (
        "EdgeScalars",
        "EdgeSelection",
        "FacePoints",
        "FaceScalars",
        "FaceSelection",
        "FaceVectors",
        "InputFile",
        "OutputFile",
        "Selection",
        "VertexPoints",
        "VertexScalars",
        "VertexVectors",
    ),
    "_value": ("Value",),
}
_SYNONYMS = {"load": "read", "open": "read", "save": "write", "export": "write"}


def _module(name: str) -> typing.Any:
    return importlib.import_module(f"{__name__}.{name}")


def __getattr__(name: str) -> typing.Any:
    if name == "__version__":
        return _module("_core").version
    if name == "__all__":
        return __dir__()
    if name.startswith("_"):
        raise AttributeError(f"module 'facetflow' has no attribute {name!r}")
    home = next((module for module, names in _EXPORTS.items() if name in names), None)
    if home is not None:
        found = getattr(_module(home), name)
    elif name in _module("_engines").STANDARD.names:
        found = _module("_functions").function_for(name)
    else:
        hint = _module("_core").suggest(_SYNONYMS.get(name, name), __dir__(), "names")
        hint = hint if len(hint) < 100 else "dir(ff) lists its names"
        raise AttributeError(f"module 'facetflow' has no attribute {name!r}; {hint}")
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    own = [name for names in _EXPORTS.values() for name in names]
    return sorted([*own, *_module("_engines").STANDARD.names])
