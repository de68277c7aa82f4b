"""Options that several commands share are declared once, as the fields of a frozen dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any, get_type_hints


def grouped(command: Callable[..., None], without: Collection[str] = ()) -> Callable[..., None]:
    """Shows Typer the fields of each dataclass parameter as options, and hands the command the dataclass.

    Each field is `Annotated` with its `typer.Option` and has a default. Names must differ across groups. The fields in
    `without` get no option, and keep their defaults.
    """
    hints = get_type_hints(command, include_extras=True)
    groups = {name: hint for name, hint in hints.items() if isinstance(hint, type) and dataclasses.is_dataclass(hint)}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        own = parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])
        parameters += _as_parameters(groups[name]) if name in groups else [own]
    parameters = [parameter for parameter in parameters if parameter.name not in without]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            fields = dataclasses.fields(group)
            given[name] = group(**{field.name: given.pop(field.name, field.default) for field in fields})
        command(**given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def typed(group: Any) -> dict[str, list[str]]:
    """For each field that is not at its default, the words of a command line that give it."""
    hints, words = get_type_hints(type(group), include_extras=True), {}
    for field in dataclasses.fields(group):
        if (value := getattr(group, field.name)) != field.default:
            on, _, off = hints[field.name].__metadata__[0].default.partition("/")
            if isinstance(value, bool):
                words[field.name] = [on if value else off]
            else:
                words[field.name] = [
                    word for each in (value if isinstance(value, list) else [value]) for word in (on, str(each))
                ]
    return words


def _as_parameters(group: Any) -> list[inspect.Parameter]:
    hints = get_type_hints(group, include_extras=True)
    kind = inspect.Parameter.KEYWORD_ONLY
    return [
        inspect.Parameter(field.name, kind, default=field.default, annotation=hints[field.name])
        for field in dataclasses.fields(group)
    ]
