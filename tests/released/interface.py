"""The public functions and the commands of whichever version of atmo is installed, as plain data."""

import inspect

import typer

import atmo
from atmo.cli import app


def functions():
    """For each function and each of its arguments: its position, or None for a keyword, and its default."""
    return {
        name: {
            one.name: [
                None if one.kind is one.KEYWORD_ONLY else position,
                "required" if one.default is one.empty else repr(one.default),
            ]
            for position, one in enumerate(inspect.signature(function).parameters.values())
        }
        for name in atmo.__all__
        if inspect.isfunction(function := getattr(atmo, name))
    }


def commands(command=None, name="atmo"):
    """For each command and each of its flags or positions: how many values it takes, and its default."""
    command = command or typer.main.get_command(app)
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    found = {
        name: {
            flag: [
                0 if getattr(one, "is_flag", False) else one.nargs,
                one.multiple,
                "required" if one.required else repr(one.default),
            ]
            for one in command.params
            for flag in ([str(arguments.index(one))] if one in arguments else one.opts + one.secondary_opts)
        }
    }
    for word, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {word}")
    return found
