"""The layers, the types that users rely on, and the installed package."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import distributions
from importlib.util import resolve_name
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import stlgo
from support import ROOT

LAYERS = {
    "algebra": set(),
    "logic": set(),
    "semantics": {"algebra", "logic"},
    "instances": {"algebra", "logic", "semantics"},
}
MAY_IMPORT = LAYERS | {
    "helpers": {*LAYERS},
    "solver": set(),
    "compiler": {*LAYERS, "helpers"},
    "engine": {*LAYERS, "helpers", "compiler"},
    "results": {*LAYERS, "helpers", "compiler", "engine"},
    "live": {*LAYERS, "helpers", "compiler", "engine", "results"},
    "gradients": {*LAYERS, "helpers", "compiler", "engine", "results"},
    "files": {*LAYERS, "helpers"},
}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder, _, files in os.walk(ROOT / "stlgo", followlinks=True)
    for path in (Path(folder, file) for file in files if file.endswith(".py"))
}


def imports(module):
    """The modules that it names anywhere, inside functions too."""
    path, found = SOURCES[module], set()
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            inner = (f"{base}.{alias.name}" for alias in node.names)
            found |= {name if name in SOURCES else base for name in inner}
    return found


def parts_used_by(part):
    own = (module for module in SOURCES if module.split(".")[1:2] == [part])
    return {name for module in own for name in imports(module)}


def run(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_machinery_imports_mathematics_and_never_the_other_way_round(part):
    ours = {f"{name}.".split(".")[1] for name in parts_used_by(part) if name.startswith("stlgo")}
    assert ours - {part} <= MAY_IMPORT[part]
    assert ours or not MAY_IMPORT[part]


def test_no_import_goes_round_in_a_circle():
    order = list(
        TopologicalSorter({m: imports(m) & SOURCES.keys() for m in SOURCES}).static_order()
    )
    assert order.index("stlgo.algebra.protocols") < order.index("stlgo.semantics.interpreter")


def test_only_the_front_door_imports_what_serves_released_names():
    users = {m for m in SOURCES if any(name.startswith("stlgo.released") for name in imports(m))}
    assert {module for module in users if not module.startswith("stlgo.released")} == {"stlgo"}


@pytest.mark.parametrize("layer", ["algebra", "instances"])
def test_the_algebra_and_the_instances_are_on_single_values(layer):
    assert not {name for name in parts_used_by(layer) if name.startswith("numpy")}
    assert not [
        path for path in (ROOT / layer).glob("*.py") if "def kernel" in path.read_text("utf-8")
    ]


def test_the_textbook_computes_by_itself():
    """With the package's own `__init__` left out, nothing of the machinery is even loaded."""
    program = f"""
import sys, types
sys.modules["stlgo"] = package = types.ModuleType("stlgo")
package.__path__ = [{str(ROOT / "stlgo")!r}]
from stlgo import instances, logic
from stlgo.semantics import interpreter, pointwise, subformulas
trace = logic.Trace({{"x": [[3, -1], [2, 5]]}}, {{"g": logic.Graph.from_dense([[[1, 1]] * 2] * 2)}})
plan = subformulas.Plan(logic.parse("forall always in[1,2]{{g}} x > 0"))
print(interpreter.interpret(plan, pointwise.Pointwise(instances.hybrid(), trace))[plan.root])
print(*sorted({{name.split(".")[1] for name in sys.modules if name.startswith("stlgo.")}}))
"""
    values, loaded = run(sys.executable, "-c", program).splitlines()
    assert (values, loaded.split()) == ("{(0, None): 3.0, (1, None): 5.0}", sorted(LAYERS))


def test_every_subpackage_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {name for name, path in SOURCES.items() if path.name == "__init__.py"}


def pins():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
    return {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_all_that_the_tests_need_is_pinned_within_its_range(python):
    """What a package needs in turn is known wherever its pinned version is the one installed."""
    pinned, settings = pins(), tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = settings["project"]
    needs = {
        name: each.requires or []
        for each in distributions()
        if pinned.get(name := canonicalize_name(each.name)) == each.version
    }
    versions = {"python_version": python, "python_full_version": f"{python}.0"}
    platform = {"os_name": "posix", "sys_platform": "linux", "platform_system": "Linux"}
    seen = set()

    def check(lines, extra=""):
        for wanted in map(Requirement, lines):
            applies = not wanted.marker or wanted.marker.evaluate(
                {**versions, **platform, "extra": extra}
            )
            if not applies or wanted in seen:
                continue
            seen.add(wanted)
            name = canonicalize_name(wanted.name)
            if name == "stlgo":
                for own in wanted.extras:
                    check(project["optional-dependencies"][own])
            else:
                assert name in pinned, f"{wanted} is not in constraints.txt"
                assert pinned[name] in wanted.specifier, f"{wanted} is pinned at {pinned[name]}"
                for theirs in ("", *wanted.extras):
                    check(needs.get(name, []), theirs)

    check(["pip", *settings["build-system"]["requires"], *project["dependencies"], "stlgo[dev]"])
    assert {"numpy", "numba", "pytest"} <= {each.name for each in seen}


def test_importing_is_light():
    loaded = set(run(sys.executable, "-c", "import stlgo, sys; print(*sys.modules)").split())
    assert not loaded & {
        "hypothesis",
        "lark",
        "scipy",
        "pandas",
        "click",
        "rich",
        "matplotlib",
        "numba",
        "z3",
        "jax",
    }
    assert not loaded & {"stlgo.engine.forms", "stlgo.compiler", "stlgo.results", "stlgo.live"}


def test_evaluating_does_not_load_the_monitor_and_old_attributes_are_still_there():
    program = """
import stlgo, sys
stlgo.evaluate("x > 0", stlgo.Trace({"x": [[1]]}), stlgo.instances.minmax())
print("stlgo.live" in sys.modules, stlgo.live.Reading.__name__, stlgo.incidents.Incident.__name__)
"""
    assert run(sys.executable, "-c", program).split() == ["False", "Reading", "Incident"]


NO_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["numba", "jax", "distributed", "rosbags", "staliro"]))
"""
ASKING = """
proof = stlgo.laws.check(stlgo.instances.signed_deficit(), only=["sound"])["sound"].summary
print(proof.startswith("proved"), stlgo.find(formula, agents=3, steps=2).status)
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_command_runs_beside_a_users_algebra_py(source, tmp_path):
    copy, site, desk = tmp_path / "copy", tmp_path / "site", tmp_path / "desk"
    shutil.copytree(
        ROOT,
        copy,
        symlinks=True,
        ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"),
    )
    if source == "git":
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-m", "t"],
        ):
            run("git", *step, cwd=copy)
        target = f"git+{copy.as_uri()}"
    else:
        run(sys.executable, "-m", "build", "--no-isolation", "--skip-dependency-check", cwd=copy)
        (target,) = (copy / "dist").glob("*.whl")
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        site,
        target,
    )
    desk.mkdir()
    (desk / "algebra.py").write_text("raise SystemExit('shadowed')")
    (desk / "a.csv").write_text("t,id,x\n0,a,2\n")
    # -S keeps the editable install out of sight; its dependencies are put back by hand.
    env = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(site), str(desk), sysconfig.get_path("purelib")])
    }
    assert "satisfied" in run(
        sys.executable, "-S", site / "bin/stlgo", "check", "a.csv", "-f", "x > 1", cwd=desk, env=env
    )
    first_example = re.search(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S
    )[1]
    said = run(sys.executable, "-S", "-c", NO_EXTRAS + first_example + ASKING, cwd=desk, env=env)
    assert said.splitlines()[1:] == ["True found"]
    assert [path.name for path in site.glob("stlgo-*")] == [f"stlgo-{stlgo.__version__}.dist-info"]
    assert (site / "stlgo/py.typed").exists()
    assert {".css", ".html", ".js"} < {path.suffix for path in site.glob("stlgo/replays/*")}
    assert not (site / "algebra").exists()


def test_one_place_makes_contexts_for_the_solver():
    makers = [name for name, path in SOURCES.items() if "z3.Context()" in path.read_text("utf-8")]
    assert makers == ["stlgo.solver.contexts"]
