"""The click parameter of a declared option, and how its text becomes a value."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import click

from campaigns.cli.terminal import REPEATED
from campaigns.options.option import Option
from campaigns.options.typed_text import typed_columns, typed_numbers, typed_value


def parameter_of(option: Option) -> click.Parameter:
    """Return the click parameter of an option.

    Its value is None unless it is given, since the request holds the defaults.
    """
    setting, shape = option.setting, option.shape
    if option.positional:
        shown = setting.metavar or option.name.upper()
        return click.Argument(
            [setting.flag or option.name],
            required=option.required,
            metavar=shown if option.required else f"[{shown}]",
        )
    flags = ["-o", option.flag] if option.flag == "--output" else [option.flag]
    if shape.kinds == (bool,):
        return click.Option(
            [*flags, option.name], is_flag=True, help=setting.help, callback=_only_if_set
        )
    by_hand = shape.kinds == (Mapping,)
    read: Callable[[str, Any], Any] = typed_columns if by_hand else _reader(option)

    def value(context: click.Context, _: click.Parameter, texts: tuple[str, ...]) -> Any:
        if not texts:
            return None
        if by_hand or setting.repeated:
            return read(option.flag, texts)
        if len(set(texts)) > 1:
            note = f"{option.flag} was given {len(texts)} times, and only the last counts"
            context.meta.setdefault(REPEATED, []).append(note)
        return read(option.flag, texts[-1])

    return click.Option(
        [*flags, option.name],
        required=option.required,
        multiple=True,
        metavar=setting.metavar or _metavar(option),
        help=_help(option),
        callback=value,
    )


def _only_if_set(_: click.Context, __: click.Parameter, given: bool) -> bool | None:
    return given or None


def _help(option: Option) -> str:
    default = f"default: {option.default_text}" if option.default_text else ""
    shown_as_metavar = _metavar(option) == "|".join(option.setting.choices)
    notes = "; ".join(filter(None, [default, "" if shown_as_metavar else option.allowed_text]))
    return f"{option.setting.help}  [{notes}]" if notes else option.setting.help


def _metavar(option: Option) -> str:
    kinds, choices = option.shape.kinds, "|".join(option.setting.choices)
    if 0 < len(choices) <= 24:
        return choices
    if os.PathLike in kinds:
        return "FILE"
    return "NAME" if str in kinds else "INTEGER" if kinds == (int,) else "NUMBER"


def _reader(option: Option) -> Callable[[str, Any], Any]:
    setting, shape = option.setting, option.shape

    def read(flag: str, text: str | tuple[str, ...]) -> Any:
        if isinstance(text, tuple):
            return [typed_value(flag, each, shape.items or shape) for each in text]
        if shape.items and "," in setting.metavar and str not in shape.kinds:
            return typed_numbers(flag, text, shape.items, setting.metavar)
        by_letters = {choice.lower(): choice for choice in setting.choices}
        return by_letters.get(text.lower()) or typed_value(flag, text, shape)

    return read
