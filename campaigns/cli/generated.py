"""A command whose options are generated from the request of its Python function."""

import functools
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

import click

import campaigns
from campaigns.cli.terminal import REPEATED, json_option, warn

if TYPE_CHECKING:
    from campaigns.options.option import Option


class FromRequest(click.Command):
    """A click command that takes its options from a request.

    The request is loaded when the options are first needed, so `coexsim --help` loads none.
    `defaults` hold on the command line alone. Fields in `optional` are not demanded by the parser,
    and those in `without` have no flag. `as_flags` are positional only in Python.
    """

    _all: list[click.Parameter] | None = None

    def __init__(
        self,
        *arguments: Any,
        function: str | None = None,
        defaults: Mapping[str, Any] | None = None,
        optional: Collection[str] = (),
        without: Collection[str] = (),
        as_flags: Collection[str] = (),
        **settings: Any,
    ) -> None:
        super().__init__(*arguments, **settings)
        self.function, self.defaults = function or str(self.name), defaults or {}
        self._optional, self._without, self._as_flags = optional, without, as_flags

    @functools.cached_property
    def declared(self) -> "list[Option]":
        from dataclasses import replace

        from campaigns.commands.typed import request_of

        options = []
        for name, option in request_of(getattr(campaigns, self.function)).declared().items():
            if option.setting.help and name not in self._without:
                if name in self.defaults or name in self._optional:
                    option = replace(option, default=self.defaults.get(name))
                options.append(
                    replace(option, positional=option.positional and name not in self._as_flags)
                )
        return options

    @functools.cached_property
    def _generated(self) -> "dict[click.Parameter, Option]":
        from campaigns.cli.parameters import parameter_of

        return {parameter_of(option): option for option in self.declared}

    @property
    def params(self) -> list[click.Parameter]:
        if self._all is None:
            self._all = [*self._generated, *self._own]
        return self._all

    @params.setter
    def params(self, own: list[click.Parameter]) -> None:
        self._own = own

    def invoke(self, context: click.Context) -> Any:
        """Run the callback with only what was given. Errors name each field as it is typed."""
        from propagation.spelling import spelled

        given = dict(self.defaults)
        for parameter, option in self._generated.items():
            if (value := context.params.pop(str(parameter.name))) is not None:
                given[option.name] = value
        context.params |= given
        names = {
            option.name: each.human_readable_name.strip("[]")
            if option.positional
            else each.opts[-1]
            for each, option in self._generated.items()
        }
        with spelled(names):
            status = super().invoke(context)
        warn(context.meta.get(REPEATED, ()))
        return status

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(context):
            option = self._generated.get(parameter)
            if isinstance(parameter, click.Option) and (
                record := parameter.get_help_record(context)
            ):
                sections.setdefault((option and option.group) or "Options", []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def command(name: str | None = None, **settings: Any) -> Callable[[Callable], click.Command]:
    """Return a decorator that makes a `FromRequest` command, whose callback also gets `as_json`."""
    return lambda callback: click.command(name, cls=FromRequest, **settings)(json_option(callback))
