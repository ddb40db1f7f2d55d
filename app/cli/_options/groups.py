"""Sets of options that several commands share, each declared once as a class."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args


class OptionGroup:
    """A base class. Its annotated attributes become options of each command that takes it."""

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    @classmethod
    def declared(cls) -> dict[str, tuple[Any, Any]]:
        """Each option's annotation and default, by its name."""
        hints = (each for base in cls.__mro__ for each in inspect.get_annotations(base).items())
        return {name: (hint, getattr(cls, name)) for name, hint in hints}


class Deferred:
    """An option whose help comes from a registry. It is made only when its command runs."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self.make = make


def flattened(command: Callable[..., None], *, with_options: bool) -> Callable[..., None]:
    """The command as typer wants it, with each group's options among its own parameters."""
    parameters, groups = [], {}
    for own in inspect.signature(command).parameters.values() if with_options else ():
        kind = own.annotation
        if not (inspect.isclass(kind) and issubclass(kind, OptionGroup)):
            parameters.append(own.replace(kind=own.KEYWORD_ONLY, annotation=_made(kind)))
            continue
        declared = kind.declared()
        groups[own.name] = kind, declared
        parameters += [
            inspect.Parameter(name, own.KEYWORD_ONLY, default=default, annotation=_made(hint))
            for name, (hint, default) in declared.items()
        ]

    def run(**values: Any) -> None:
        for name, (group, options) in groups.items():
            values[name] = group(**{option: values.pop(option) for option in options})
        command(**values)

    run.__doc__ = command.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(run)["__signature__"] = inspect.Signature(parameters)
    return run


def _made(hint: Any) -> Any:
    match get_args(hint):
        case (kind, Deferred() as option):
            return Annotated[kind, option.make()]
        case _:
            return hint
