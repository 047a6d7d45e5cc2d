"""Groups of flags that several commands share."""

import functools
import inspect
import shlex
from collections.abc import Callable
from typing import Any

import typer

Command = Callable[..., None]


def flag_group(name: str, build: Callable[..., object]) -> Callable[[Command], Command]:
    """A decorator that gives a command the parameters of `build` as flags.

    What `build` makes of them reaches the command as its parameter `name`.
    """
    flags = inspect.signature(build).parameters

    def decorate(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.name != name]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *flags.values())]

        @functools.wraps(command)
        def with_flags(**arguments: Any) -> None:
            built = build(**{flag: arguments.pop(flag) for flag in flags})
            command(**{name: built}, **arguments)

        vars(with_flags)["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_flags

    return decorate


def command_line(context: typer.Context) -> str:
    """The command as a shell would take it, without defaults and without where it ran."""
    words = context.command_path.split()
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if value in (None, parameter.default) or parameter.name in ("jobs", "scheduler"):
            continue
        if parameter.param_type_name == "option":
            words.append(parameter.opts[0])
        if value is not True:
            words += map(str, value if isinstance(value, list | tuple) else [value])
    return shlex.join(words)
