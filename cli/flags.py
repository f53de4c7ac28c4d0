"""Turns the library's groups of options into flags, and lays out their help."""

import inspect
from collections.abc import Callable
from functools import wraps
from itertools import islice
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import PAPER, Option, from_pairs, is_pairs, is_repeated, offered, text_type

Function = TypeVar("Function", bound=Callable[..., Any])

JOINT = "\0"
VALUES = {"--without-link": 2, "--with-link": 3, "--with-router": 2}


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each option of its groups, and hand it each group with the options that were given."""
    groups = offered(command)

    @wraps(command)
    def run(context: typer.Context, **values: Any) -> None:
        for parameter, group in groups.items():
            flags = {name: values.pop(name) for name in group.options}
            values[parameter] = dict(group.defaults) | {
                name: _value(name, group.options[name], value)
                for name, value in flags.items()
                if _is_given(context, name)
            }
        command(**values)

    parameters = [inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    for parameter in inspect.signature(command).parameters.values():
        if parameter.name in groups:
            parameters += [_flag(name, option) for name, option in groups[parameter.name].options.items()]
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


class App(typer.Typer):
    """A group of commands, each of which is a `Subcommand`."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(cls=CommandGroup, no_args_is_help=True, **settings)

    def command(self, *name: Any, **settings: Any) -> Callable[[Function], Function]:
        return super().command(*name, cls=Subcommand, **settings)


class CommandGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _for_help(super().get_params(ctx))


class Subcommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _for_help(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """typer cannot repeat an option that takes several values, so they are joined into one."""
        joined, rest = [], iter(args)
        for argument in rest:
            joined += [argument, JOINT.join(islice(rest, VALUES[argument]))] if argument in VALUES else [argument]
        return super().parse_args(ctx, joined)


def _for_help(parameters: list[Any]) -> list[Any]:
    """A flag that takes no value shows no type, and the options that few operators need come last."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return sorted(parameters, key=lambda parameter: getattr(parameter, "rich_help_panel", None) == PAPER)


def _is_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _flag(name: str, option: Option) -> inspect.Parameter:
    flag = typer.Option(
        _flag_names(name, option),
        help=option.help,
        metavar=option.metavar,
        min=option.least,
        rich_help_panel=option.panel,
    )
    kind, default = (list[str] | None, None) if is_repeated(option) else (text_type(option), option.default)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag])


def _flag_names(name: str, option: Option) -> str:
    words = name.replace("_", "-")
    return option.flag or (f"--{words}/--no-{words}" if option.default is True else f"--{words}")


def _value(name: str, option: Option, given: Any) -> Any:
    try:
        if is_pairs(option):
            return from_pairs(option, given, key_as=str.lower)
        if _flag_names(name, option) in VALUES and option.check:
            return option.check(name, [ends.split(JOINT) for ends in given])
    except CdsmaError as error:
        raise typer.BadParameter(str(error), param_hint=_flag_names(name, option)) from None
    return given
