"""Help that shows a command's everyday options first, and the others under headings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import click

_UNBREAKABLE_HYPHEN = "\N{NON-BREAKING HYPHEN}"


class Sectioned(click.Command):
    """`sections` maps each heading to its flags, in the order to show them. Any other option comes last."""

    def __init__(self, *arguments: Any, sections: Mapping[str, str], **keywords: Any):
        super().__init__(*arguments, **keywords)
        self.sections = sections

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        # click ends a line at any hyphen, which would cut names such as smith-waterman in two.
        for heading, records in option_sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(flags, text.replace("-", _UNBREAKABLE_HYPHEN)) for flags, text in records]
                )
        formatter.buffer = [piece.replace(_UNBREAKABLE_HYPHEN, "-") for piece in formatter.buffer]


def option_sections(ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
    """Under each heading, the flags and the help of its options. The manual's reference reads this too."""
    left = [each for each in ctx.command.get_params(ctx) if isinstance(each, click.Option)]
    by_flag = {flag: option for option in left for flag in option.opts}
    sections = {}
    for heading, flags in getattr(ctx.command, "sections", {}).items():
        sections[heading] = [by_flag[flag] for flag in flags.split()]
        left = [option for option in left if option not in sections[heading]]
    sections["Other options" if sections else "Options"] = left
    return {
        heading: [record for option in options if (record := option.get_help_record(ctx))]
        for heading, options in sections.items()
    }
