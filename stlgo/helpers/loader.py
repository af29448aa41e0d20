"""Finding a semantics by name: a built-in one, or `file.py:object`."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import cast

from ..algebra import Aggregator, Count
from ..algebra.aggregators import as_aggregator
from ..instances import NAMED, minmax
from ..logic import StlgoError
from ..logic.errors import unknown
from ..semantics import Semantics, layered
from .tracebacks import describe

_PREFIX = "_stlgo_user_"


def find(reference: str, **parameters: float | None) -> object:
    """The object that the reference names. A class or factory is called with the parameters."""
    given = {name: value for name, value in parameters.items() if value is not None}
    found = _named(reference)
    factory = found if callable(found) and _is_a_factory(found) else None
    accepted = inspect.signature(factory).parameters if factory else {}
    for name in given.keys() - accepted.keys():
        raise StlgoError(
            f"{reference} takes no --{name}: leave it out, or choose another semantics"
        )
    required = {name for name, each in accepted.items() if _is_required(each)}
    return factory(**given) if factory and required <= set(given) else found


def parameters_of(reference: str) -> set[str]:
    """The names of the parameters that the referenced class or factory takes."""
    found = _named(reference)
    return (
        set(inspect.signature(found).parameters)
        if _is_a_factory(found) and callable(found)
        else set()
    )


def find_semantics(reference: str, **parameters: float | None) -> Semantics[object]:
    """As `find`, for where a whole semantics is needed. An accumulator counts within min-max."""
    found = find(reference, **parameters)
    if isinstance(found, Semantics):
        return found
    # cast: it is tried just below, and the command line only prints values
    counting = cast(Callable[[Count], Aggregator[float]], found)
    try:
        as_aggregator(counting(Count(1)))
    except Exception as error:  # it runs the user's own code
        raise StlgoError(
            f"{reference} is no Semantics, nor makes one with the options given, nor makes an "
            f"accumulator with a readout from a Count ({describe(error)})"
        ) from None
    return cast(Semantics[object], layered(minmax(), neighbours=counting))  # cast: as above


def _is_a_factory(found: object) -> bool:
    return inspect.isclass(found) or inspect.isfunction(found) or isinstance(found, partial)


def _is_required(parameter: inspect.Parameter) -> bool:
    variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not variadic


def _named(reference: str) -> object:
    """What `minmax` or `file.py:object` names, without calling it."""
    path, colon, name = reference.rpartition(":")
    if not colon:
        if reference.replace("-", "_") not in NAMED:
            known = ", ".join(NAMED)
            raise StlgoError(
                f"unknown semantics {reference!r}. Give file.py:object, or one of {known}"
            )
        return NAMED[reference.replace("-", "_")]
    module = import_file(Path(path))
    if not hasattr(module, name):
        own = (key for key in vars(module) if not key.startswith("_"))
        raise StlgoError(f"{path}: {unknown('name', name, reversed(list(own)))}")
    return getattr(module, name)


def import_file(path: Path) -> ModuleType:
    """Run a user's file once, under a name that can shadow no other module."""
    full = path.resolve()
    name = f"{_PREFIX}{hashlib.sha256(bytes(full)).hexdigest()[:12]}"
    if name in sys.modules:
        return sys.modules[name]
    spec = spec_from_file_location(name, full) if full.is_file() else None
    if spec is None or spec.loader is None:
        raise StlgoError(f"{path}: there is no such Python file. Write it as file.py:object")
    module = sys.modules[name] = module_from_spec(spec)
    sys.path.append(str(full.parent))  # last, so that it finds its siblings and hides nothing
    try:
        spec.loader.exec_module(module)
    except Exception as error:  # it runs the user's own code
        del sys.modules[name]
        raise StlgoError(f"{path} could not be loaded: {describe(error)}") from error
    return module


def imported_files() -> dict[str, ModuleType]:
    """The user's files that have been loaded, by path."""
    return {str(m.__file__): m for name, m in sys.modules.items() if name.startswith(_PREFIX)}


def import_files(paths: Iterable[str]) -> None:
    """Load the same files in a worker process."""
    for path in paths:
        import_file(Path(path))
