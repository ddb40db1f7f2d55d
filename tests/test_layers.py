"""The rules of the layout. Each is tried on the real source, and on a small tree that breaks it."""

import ast
import collections
import graphlib
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from support.imports import Sources

MIDDLE = ("calibration", "analysis", "drivers", "simulators")
MAY_IMPORT = {
    "network": set(),
    **{layer: {"network"} for layer in MIDDLE},
    "app": {"network", *MIDDLE},
    "app.gui": {"app", "network", *MIDDLE},
    "app.cli": {"app", "network", *MIDDLE},
}
# The two doors: `python -m vnabench.app` runs the commands, and one of them opens the window.
DOORS = {("app.__main__", "app.cli"), ("app.cli._window", "app.gui")}
QT = {"PyQt6", "PyQt5", "PySide6", "pyqtgraph"}
MOST_LOOSE_MODULES = 12
# Public convenience methods. Each imports, when it is called, a module that needs its class.
IMPORT_LATE = {
    *("Network.load", "Network.save", "Network.from_skrf", "Network.to_skrf"),
    *("Kit.load", "Kit.save", "Kit.preset", "Kit.with_port"),
}


@pytest.fixture(scope="module")
def sources():
    found = Sources.read(Path(__file__).parents[1])
    assert len(found.paths) > 100
    return found


def layer_of(module):
    return max((layer for layer in MAY_IMPORT if f"{module}.".startswith(f"{layer}.")), key=len)


def package_of(module):
    return module.partition(".")[0]


def is_private(dotted_name):
    return any(part.startswith("_") for part in dotted_name.split("."))


def upward_imports(sources):
    for each in sources.imports:
        own, target = layer_of(each.importer), layer_of(each.module)
        if target not in (own, *MAY_IMPORT[own]) and (each.importer, target) not in DOORS:
            yield f"{each.importer} imports {each.module}"


def qt_outside_the_window(sources):
    for each in sources.outside_imports:
        in_window = layer_of(each.importer) == "app.gui"
        if each.module in QT and (not in_window or each.importer.startswith("app.gui._state.core")):
            yield f"{each.importer} imports {each.module}"


def public_modules(sources):
    return [module for module in sources.paths if not (module in MAY_IMPORT or is_private(module))]


def crowded_packages(sources):
    loose = collections.Counter(
        module.rpartition(".")[0]
        for module, path in sources.paths.items()
        if not path.endswith("__init__.py")
    )
    return [layer for layer in MAY_IMPORT if loose[layer] > MOST_LOOSE_MODULES]


def import_circles(sources):
    needs = collections.defaultdict(set)
    for each in sources.imports:
        if each.function in IMPORT_LATE:
            continue
        needs[each.importer].add(each.module)
        # Importing a module first runs the __init__.py of each folder that leads to it.
        folder = each.module
        while folder := folder.rpartition(".")[0]:
            if not f"{each.importer}.".startswith(f"{folder}."):
                needs[each.importer].add(folder)
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        yield " imports ".join(reversed(error.args[1]))


def private_imports_across_packages(sources):
    for each in sources.imports:
        package = package_of(each.module)
        if package == package_of(each.importer):
            continue
        shared = f"{each.module}.".startswith(("network._support.", f"{package}._internal."))
        if is_private(each.name) or (is_private(each.module) and not shared):
            yield f"{each.importer} imports {each.name} from {each.module}"


def unused_internal_names(sources):
    used = {
        (each.module, each.name)
        for each in sources.imports
        if package_of(each.importer) != package_of(each.module)
    }
    for module, tree in sources.trees.items():
        if module.endswith("._internal"):
            for node in ast.walk(tree):
                if isinstance(node, ast.alias) and (module, node.asname or node.name) not in used:
                    yield f"{module}.{node.asname or node.name}"


def shared_class_names(sources):
    modules = collections.defaultdict(list)
    for name, module in sources.classes():
        modules[name].append(module)
    for name, found in modules.items():
        if len(found) > 1:
            yield f"{name} is in {' and '.join(found)}"


BROKEN = [
    (upward_imports, {"network/_a.py": "from ..drivers import x", "drivers/__init__.py": ""}),
    (upward_imports, {"simulators/_a.py": "import vnabench.drivers", "drivers/__init__.py": ""}),
    (qt_outside_the_window, {"app/_a.py": "def f():\n from PyQt6.QtCore import Qt"}),
    (qt_outside_the_window, {"app/gui/_state/core/a.py": "import pyqtgraph"}),
    (public_modules, {"network/algebra/a.py": ""}),
    (crowded_packages, {f"app/gui/_m{number}.py": "" for number in range(13)}),
    (
        import_circles,
        {"app/_a.py": "from . import _b", "app/_b.py": "def f():\n from ._a import x"},
    ),
    (
        import_circles,
        {"app/_a.py": "from ._b import x", "app/_b.py": "if TYPE_CHECKING:\n from ._a import y"},
    ),
    (
        import_circles,
        {
            "app/_a.py": "from ._folder.leaf import x",
            "app/_folder/__init__.py": "from .._a import y",
            "app/_folder/leaf.py": "",
        },
    ),
    (private_imports_across_packages, {"app/_a.py": "from ..network._io.csv import x"}),
    (private_imports_across_packages, {"app/_a.py": "from ..network import _sweep"}),
    (private_imports_across_packages, {"app/_a.py": "from ..network._support.units import _x"}),
    (
        unused_internal_names,
        {"network/_internal.py": "from ._a import x", "network/_b.py": "from ._internal import x"},
    ),
    (shared_class_names, {"app/_a.py": "class Link: ...", "drivers/_b.py": "class Link: ..."}),
]


@pytest.mark.parametrize("rule", list(dict(BROKEN)))
def test_the_source_keeps_the_rule(rule, sources):
    assert list(rule(sources)) == []


@pytest.mark.parametrize(("rule", "texts"), BROKEN)
def test_a_broken_rule_is_noticed(rule, texts):
    assert len(list(rule(Sources(texts)))) == 1


def test_each_method_that_may_import_late_does_so(sources):
    assert {each.function for each in sources.imports} >= IMPORT_LATE


def test_the_workflow_and_the_commands_load_no_qt():
    script = (
        "import sys, vnabench.app.cli\n"
        "from vnabench.app import *\n"
        "with Bench.open('sim:nanovna-h4'): pass\n"
        f"print(*{QT | {'skrf', 'matplotlib', 'scipy'}} & set(sys.modules), end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", script]) == b""


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_public_names_exist_and_are_documented(layer):
    package = importlib.import_module(f"vnabench.{layer}")
    assert package.__all__
    for name in package.__all__:
        thing = getattr(package, name)
        assert name.isupper() or thing.__doc__, name
