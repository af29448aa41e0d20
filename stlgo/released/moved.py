"""Modules that a release had elsewhere. Programs and pickles still use their old names."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "cautions": "results.cautions",
    "comparisons": "results.comparisons",
    "export": "results.export",
    "incident_lists": "results.incident_lists",
    "incidents": "results.incidents",
    "files.disk": "helpers.disk",
    "loader": "helpers.loader",
    "long_integers": "helpers.long_integers",
    "interrupts": "helpers.interrupts",
    "positions": "helpers.positions",
    "tracebacks": "helpers.tracebacks",
    "wording": "helpers.wording",
    "truths": "solver.truths",
    "pickling": "released.pickling",
    "engine.arrays": "engine",
    "engine.arrays.semantics": "engine.forms",
    "engine.compiler": "compiler",
    "engine.compiler.checks": "engine.checks.allowances",
    "engine.compiler.deriving": "engine.derivations",
}
"""Within `stlgo`. What was inside a package has moved with it, unless it is listed too."""


def _new_name(name: str) -> str | None:
    for old in sorted(_MOVED, key=len, reverse=True):
        if f"{name}.".startswith(f"stlgo.{old}."):
            return f"stlgo.{_MOVED[old]}{name.removeprefix(f'stlgo.{old}')}"
    return None


class _Forwarder:
    """It finds and loads an old name, as a module that passes every look-up on to the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("stlgo.") or _new_name(name) is None:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]  # it has a loader's methods

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        moved = import_module(str(_new_name(module.__name__)))
        public = getattr(moved, "__all__", [name for name in vars(moved) if name[0] != "_"])
        vars(module).update(__getattr__=partial(getattr, moved), __all__=public)


def install() -> None:
    sys.meta_path.insert(0, _Forwarder())
