"""The public surface as lines of text, and whether a later line keeps an earlier one's promise.

vnabench.network.cascade(first, *rest, joined=None)    a function, method or constructor
vnabench.network.Network.ports                         any other name or member
vnabench.network.FileError is InputError               a base class
vnabench.calibration.METHODS has sol                   an entry of a table
vnabench measure --cal VALUE                           a command's option or argument
vnabench measure needs: argument-1                     what a caller or a subclass must give
"""

import ast
import dataclasses
import dis
import importlib
import inspect
import re
from collections.abc import Mapping

import typer

from vnabench.app.cli._command_list import application_for

PACKAGES = (
    "network",
    "calibration",
    "analysis",
    "drivers",
    "simulators",
    "app",
    "app.cli",
    "app.gui",
)
# Users are handed these; their constructors take private values.
HANDED_OUT = {"AnalysisResult", "Calibration", "Transcript", "Uncertainty"}
SUBCLASSED = {"Driver", "Link"}


def public_names():
    """Each package's name, and a name in its ``__all__`` with what that stands for."""
    for layer in PACKAGES:
        package = importlib.import_module(f"vnabench.{layer}")
        for name in package.__all__:
            yield package.__name__, name, getattr(package, name)


def members(kind):
    """What our own classes define, by name: ``None`` for a field or an instance's attribute."""
    found = {}
    for base in filter(_ours, reversed(kind.__mro__)):
        found |= dict.fromkeys(inspect.get_annotations(base))
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            stored = dis.get_instructions(constructor)
            found |= {step.argval: None for step in stored if step.opname == "STORE_ATTR"}
        found |= vars(base)
    return {name: member for name, member in found.items() if not name.startswith("_")}


def present_lines():
    lines = [line for entry in public_names() for line in _lines_of(*entry)]
    return sorted({*lines, *_command_lines()})


def subject(line):
    """What a line is about, without the part that may grow."""
    return re.split(r"\(|(?<= needs):", line)[0]


def keeps(promised, now):
    """Whether all that was allowed by one line is allowed by another of the same subject."""
    if " needs:" in promised:
        return set(now.partition(":")[2].split()) <= set(promised.partition(":")[2].split())
    if "(" not in promised or "(" not in now:
        return promised == now
    (old_order, old), (new_order, new) = _parameters(promised), _parameters(now)
    return (
        new_order[: len(old_order)] == old_order
        and all(name in new and default in (None, new[name]) for name, default in old.items())
        and all(new[name] is not None for name in new.keys() - old.keys())
    )


def _parameters(line):
    """The names that may be given by position, and every parameter's default if it has one."""
    given = ast.parse(f"def f{line[line.index('(') :]}: ...").body[0].args
    order = [each.arg for each in given.posonlyargs + given.args]
    defaults = [None] * (len(order) - len(given.defaults)) + given.defaults + given.kw_defaults
    names = order + [each.arg for each in given.kwonlyargs]
    found = {n: d and ast.unparse(d) for n, d in zip(names, defaults, strict=True)}
    found |= {star: "" for star, there in (("*", given.vararg), ("**", given.kwarg)) if there}
    return order + ["*"] * bool(given.vararg), found


def _ours(kind):
    return kind.__module__.startswith("vnabench.")


def _lines_of(package, name, thing):
    path = f"{package}.{name}"
    if inspect.isclass(thing):
        yield from _class_lines(path, thing)
    elif callable(thing):
        yield path + _signature(thing)
    else:
        yield path
        if isinstance(thing, Mapping | tuple):
            yield from (f"{path} has {key}" for key in thing)


def _class_lines(path, kind):
    made_by_us = inspect.isfunction(kind.__init__) or issubclass(kind, tuple)
    yield path + (_signature(kind) if made_by_us and kind.__name__ not in HANDED_OUT else "")
    for base in kind.__mro__[1:-1]:
        if not base.__name__.startswith("_") and (_ours(base) or issubclass(base, Exception)):
            yield f"{path} is {base.__name__}"
    if kind.__name__ in SUBCLASSED:
        yield " ".join([f"{path} needs:", *sorted(kind.__abstractmethods__)])
    for name, member in members(kind).items():
        is_method = isinstance(member, classmethod | staticmethod) or inspect.isfunction(member)
        is_field = dataclasses.is_dataclass(kind) and name in kind.__dataclass_fields__
        yield f"{path}.{name}" + (_signature(getattr(kind, name)) if is_method > is_field else "")


class _Other:
    def __repr__(self):
        return "..."


def _signature(function):
    def plain(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, str | float | int | None):
            simple = isinstance(default, tuple) and all(isinstance(x, str | int) for x in default)
            default = default if simple else _Other()
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters
    return str(inspect.Signature([plain(p) for name, p in parameters.items() if name != "self"]))


def _command_lines():
    program = typer.main.get_command(application_for(""))
    yield from _option_lines("vnabench", program)
    for name in program.commands:
        # A command's options are built only when it is the one to run.
        command = typer.main.get_command(application_for(name)).commands[name]
        yield from _option_lines(f"vnabench {name}", command)


def _option_lines(path, command):
    needed, position = [], 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            position += 1
            names, value = [f"argument-{position}"], " ..." * (parameter.nargs < 0)
        else:
            names, value = (
                parameter.opts + parameter.secondary_opts,
                " VALUE" * (not parameter.is_flag),
            )
        yield from (f"{path} {name}{value}" for name in names)
        needed += [max(names, key=len)] * parameter.required
    yield " ".join([f"{path} needs:", *needed])
