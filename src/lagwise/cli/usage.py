"""How a command presents itself: its usage line, its help in sections, and its errors in terms of flags."""

import dataclasses
import inspect
import re
from typing import Any, get_type_hints

import typer
from typer.core import TyperCommand

from lagwise._base.errors import LagwiseError

_WIDEST_TERM, _NARROW = 21, 60  # in characters; on a narrow terminal each help text goes below its flag


class Command(TyperCommand):
    """Contexts, formatters and parameters are `Any`: their classes are Click's or Typer's own, by Typer's version."""

    allow_extra_args = True  # so that `invoke` can refuse them with a remedy

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each.metavar if each.required else f"[{each.metavar}]" for each in self._arguments]
        required = [f"{each.opts[0]} {each.metavar}" for each in self._options if each.required]
        return [*arguments, *required, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Each group of options is a section, under the name of the parameter that takes it."""
        sections = {"Arguments": [(each.metavar, each.help or "") for each in self._arguments], "Options": []}
        groups = self._groups()
        for each in self.get_params(ctx):
            if each.param_type_name == "option" and (record := each.get_help_record(ctx)):
                sections.setdefault(groups.get(each.name or "", "Options"), []).append(record)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=_WIDEST_TERM if formatter.width >= _NARROW else 2)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, list(args))
        except typer.BadParameter as problem:
            parameter: Any = problem.param
            if parameter is None:
                raise
            name = parameter.opts[0] if parameter in self._options else parameter.metavar
            if not problem.message:
                raise LagwiseError(f"{name} is missing. {parameter.help or ''}".rstrip()) from None
            kind = "a whole number" if "valid integer" in problem.message else "a number"
            value = self.make_parser(ctx).parse_args(args)[0][parameter.name]
            raise LagwiseError(f"{name} must be {kind}, not {value!r}.") from None

    def invoke(self, ctx: Any) -> Any:
        if ctx.args:
            raise LagwiseError(f"{ctx.command_path} has no use for {ctx.args[0]!r}. {self._remedy(ctx.args[0])}")
        try:
            return super().invoke(ctx)
        except LagwiseError as problem:
            raise LagwiseError(self._with_flag(str(problem), ctx.params)) from None

    @property
    def _arguments(self) -> list[Any]:
        return [each for each in self.params if each.param_type_name == "argument"]

    @property
    def _options(self) -> list[Any]:
        return [each for each in self.params if each.param_type_name == "option"]

    def _groups(self) -> dict[str, str]:
        function: Any = self.callback
        hints = get_type_hints(inspect.unwrap(function))
        groups = {name: hint for name, hint in hints.items() if dataclasses.is_dataclass(hint)}
        return {field.name: name.capitalize() for name, group in groups.items() for field in dataclasses.fields(group)}

    def _remedy(self, extra: str) -> str:
        if re.fullmatch(r"[\d.,/]+", extra):
            return "Join the numbers of a list with commas and no spaces, as in 1,0,4."
        if not self._arguments:
            return "It takes coefficients, as in --ar 0.5. For the data in a file, use lagwise analyze."
        return "Put a value after its flag, and a name with spaces in quotes."

    def _with_flag(self, message: str, given: dict[str, Any]) -> str:
        """The library starts a message about an argument with its keyword, which here is a flag."""
        flags = {each.name: each.opts[0] for each in self._options} | {x.name: x.metavar for x in self._arguments}
        word, _, rest = message.partition(" ")
        return f"{flags[word]} {rest}" if word in flags and word not in given.values() else message
