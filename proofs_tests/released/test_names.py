"""What the releases had in public is still there.

A line of `stored/public_names.txt` has a name and then its attributes. After each come its
parameters: `_` is given by position, `name=` by keyword, and `name` either way.
"""

import subprocess
import sys
from importlib import import_module
from inspect import signature

import numpy as np
import pytest

import stlgo
from stlgo import Count, instances
from stlgo.algebra import Storage
from stlgo.engine.reporting import DECLARED
from stlgo.instances.surrogates import Mean
from stlgo.released import kernels, names
from stlgo.released.attributes import HAD_A_KERNEL
from support import ROOT

RECORDED = {}
for line in (ROOT / "proofs_tests/released/stored/public_names.txt").read_text().splitlines():
    place, _, entries = line.partition(":")
    RECORDED.setdefault(place, []).append(entries.split())

FORMULA = "forall eventually[0,1] in[1,inf]{g} x > 0"
TRACE = stlgo.Trace(
    {"x": [[1.0, -2.0], [3.0, -0.5]]}, {"g": stlgo.Graph.from_dense([[[1, 1], [1, 1]]] * 2)}
)


def still_has(owner, entry):
    name, _, listed = entry.removesuffix(")").partition("(")
    if not hasattr(owner, name):
        kinds = getattr(owner, "__mro__", ())
        return any(name in getattr(kind, "__annotations__", ()) for kind in kinds)
    if not listed:
        return True
    now = signature(getattr(owner, name)).parameters
    by_position = [name for name, each in now.items() if each.kind <= each.POSITIONAL_OR_KEYWORD]
    by_keyword = {name for name, each in now.items() if each.kind != each.POSITIONAL_ONLY}
    return all(
        was == "_"
        or (was.endswith("=") and was[:-1] in by_keyword)
        or (was in by_keyword and by_position[at : at + 1] == [was])
        for at, was in enumerate(listed.split(","))
    )


@pytest.mark.parametrize("place", RECORDED)
def test_every_public_name_attribute_and_parameter_is_still_there(place):
    if place.startswith("stlgo.interop."):
        pytest.importorskip(place.removeprefix("stlgo.interop."))
    module, lost = import_module(place), []
    for entry, *attributes in RECORDED[place]:
        name = entry.partition("(")[0]
        if not still_has(module, entry):
            lost.append(entry)
        owner = getattr(module, name, None)
        lost += [f"{name}.{each}" for each in attributes if not still_has(owner, each)]
    assert lost == []


def evaluated(semantics):
    return stlgo.evaluate(FORMULA, TRACE, semantics, engine="numpy")


def is_declared(semantics):
    return DECLARED in evaluated(semantics).forms.values()


@pytest.mark.parametrize("name", ["boolean", "averaging", "soft_hybrid", "fuzzy", "max_plus"])
def test_arraywise_leaves_our_classes_and_their_subclasses_traced(name):
    ours = getattr(instances, name)
    heir = type("Heir", (ours,), {})
    assert ours.arraywise is heir.arraywise is True
    assert not is_declared(ours())
    assert not is_declared(heir())


def test_a_subclass_that_says_arraywise_again_is_believed():
    assert is_declared(type("Declaring", (instances.minmax,), {"arraywise": True})())


def test_a_class_that_passes_on_our_arraywise_gives_our_values():
    class Passing:
        arraywise, empty = Mean.arraywise, Mean.empty
        lift, combine, read = Mean().lift, Mean().combine, Mean().read

    passing = stlgo.layered(instances.minmax(), neighbours=lambda _: Passing())
    ours = stlgo.layered(instances.minmax(), neighbours=instances.averaging())
    assert evaluated(passing).value == evaluated(ours).value == 1.25


@pytest.mark.parametrize(
    "semantics",
    [
        instances.coupled(),
        instances.edge_aware(instances.minmax()),
        stlgo.layered(instances.minmax(), neighbours=instances.hybrid()),
        stlgo.product(instances.fuzzy(), instances.boolean()),
    ],
    ids=lambda semantics: semantics.name,
)
def test_the_kernel_of_a_semantics_labels_as_it_does(semantics):
    kernel, margins = semantics.kernel(), [1.0, -2.0]
    labels = kernel.label(np.array(margins))
    assert kernel.storage.unpack(labels).tolist() == list(map(semantics.label, margins))
    assert kernel.verdict(labels).tolist() == [True, False]


def test_an_aggregator_goes_over_groups():
    owners, members = np.array([0, 0, 2, 2, 2]), np.array([0, 1, 0, 1, 2])
    groups = import_module("stlgo.algebra.groups").Groups.of(3, owners, members)
    second_largest = instances.minmax().neighbours(Count(2))
    found = second_largest.over(groups, np.array([1.0, -2.0, 3.0]), Storage(float))
    assert found.tolist() == [-2.0, -np.inf, 1.0]


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("results", "Result"),
        ("incidents", "Incident"),
        ("comparisons", "compare"),
        ("export", "write_results"),
        ("files.disk", "FileError"),
        ("engine.arrays.values.storage", "Storage"),
        ("engine.compiler.tracing.shapes", "Record"),
    ],
)
def test_a_module_that_has_moved_still_has_its_names(module, name):
    assert getattr(import_module(f"stlgo.{module}"), name).__name__ == name


def test_every_old_name_of_a_pickle_has_a_home():
    places = names._PUBLIC | names._IN_MODULES_THAT_REMAIN | names._IN_MODULES_THAT_ARE_GONE
    for place, homes in places.items():
        module = import_module(f"stlgo.{place}")
        assert all(hasattr(module, name) for name in homes.keys() - {"*"}), place
    assert set(HAD_A_KERNEL) == set(kernels.KERNELS)


def test_a_star_import_from_a_moved_module_gives_its_names():
    names = {}
    exec("from stlgo.incidents import *", names)
    assert names["Incident"] is stlgo.Incident


FIRST_USES = """
import os, stlgo
from concurrent.futures import ThreadPoolExecutor
names = "evaluate", "Incident", "compare", "to_frame", "Monitor"
for _ in range(6):
    if not (child := os.fork()):  # with none of them loaded yet
        list(ThreadPoolExecutor(5).map(lambda name: getattr(stlgo, name), names))
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_threads_may_make_the_first_use_of_several_names_at_once():
    subprocess.run([sys.executable, "-c", FIRST_USES], check=True)


def test_the_files_of_the_textbooks_packages_need_no_import_of_their_own():
    program = "import stlgo; stlgo.semantics.interpreter.interpret; stlgo.algebra.laws"
    subprocess.run([sys.executable, "-c", program], check=True)
