"""--help lists every option once, with the everyday ones first."""

import re

import click
import pytest

from alignkit.cli import group


def commands(parent=group, path=()):
    context = click.Context(parent)
    for name in parent.list_commands(context):
        command = parent.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))
        else:
            yield pytest.param((*path, name), command, id=" ".join((*path, name)))


@pytest.mark.parametrize(("path", "command"), list(commands()))
def test_each_option_is_listed_once_in_a_short_section(cli, path, command):
    text = cli(*path, "--help").out
    sections = {
        heading: re.findall(r"^  (-[\w-]+)", body, re.M)
        for heading, body in re.findall(r"^(\S[^\n]*):\n((?: .*\n)+)", text, re.M)
        if heading != "Examples"
    }
    options = [each for each in command.params if isinstance(each, click.Option)]
    expected = [min(option.opts, key=lambda flag: flag.startswith("--")) for option in options]
    assert sorted(flag for flags in sections.values() for flag in flags) == sorted([*expected, "-h"])
    assert max(map(len, sections.values())) <= 12
    assert next(iter(sections)) in ("Everyday options", "Options")


def test_a_name_with_a_hyphen_is_not_cut_at_the_end_of_a_line(cli):
    for command in ("pair", "msa", "search"):
        options = cli(command, "--help").out.partition("Everyday options")[2]
        assert options.isascii()
        assert not re.search(r"\w-$", options, re.M)
