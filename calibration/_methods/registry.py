"""The methods by name. Any file in this folder that holds a ``MethodDefinition`` adds one."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType

from . import multiline_trl, one_path, response, sol, solt, trl, unknown_thru
from .base import Method, MethodDefinition

# These are offered first, from the simplest up. The others follow in the order of their files.
_FIRST = (sol, response, one_path, solt, unknown_thru, trl, multiline_trl)
# These import the registry, so the registry cannot import them.
_NOT_METHODS = ("registry", "run_solver")


def _found() -> Iterator[MethodDefinition]:
    """Find the methods with pkgutil, which also works in a zip file or a bundle."""
    package = importlib.import_module(__name__.rpartition(".")[0])
    names = sorted(each.name for each in pkgutil.iter_modules(package.__path__) if not each.ispkg)
    others = [
        importlib.import_module(f"{package.__name__}.{name}")
        for name in names
        if name not in _NOT_METHODS
    ]
    for module in (*_FIRST, *others):
        yield from (each for each in vars(module).values() if isinstance(each, MethodDefinition))


def _by_name() -> dict[str, MethodDefinition]:
    definitions: dict[str, MethodDefinition] = {}
    for definition in _found():
        name = definition.method.name
        if definitions.setdefault(name, definition) is not definition:
            raise ImportError(f"two calibration methods are named {name!r}")
    return definitions


def _by_every_name(methods: Iterable[Method]) -> dict[str, Method]:
    found: dict[str, Method] = {}
    for method in methods:
        for name in (method.name, *method.other_names):
            if found.setdefault(name, method) is not method:
                raise ImportError(f"two calibration methods are named {name!r}")
    return found


DEFINITIONS: Mapping[str, MethodDefinition] = MappingProxyType(_by_name())
METHODS: Mapping[str, Method] = MappingProxyType(
    {name: definition.method for name, definition in DEFINITIONS.items()}
)
"""The calibration methods by name, such as `"sol"` and `"solt"`."""
METHODS_BY_ANY_NAME: Mapping[str, Method] = MappingProxyType(_by_every_name(METHODS.values()))
DEFAULT_METHOD = sol.SOL.method.name
# For messages: the methods for an instrument that drives only one port.
REVERSAL_METHODS = " or ".join(
    name for name, method in METHODS.items() if method.needs_device_reversal
)
