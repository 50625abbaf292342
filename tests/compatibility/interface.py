"""Today's public interface. To release: python tests/compatibility/interface.py > VERSION.json"""

import inspect
import json

import typer

import waitvalue
from waitvalue.cli import app
from waitvalue.udfs import FUNCTIONS


def worksheet_functions():
    return {
        name: {
            "arguments": [argument.name for argument in function.arguments],
            "required": [argument.name for argument in function.arguments if not argument.optional],
            "default": function.default_output,
            "names": [
                *(f"output {key} {output.shape}" for key, output in function.outputs.items()),
                *(f"setting {key}={setting.default}" for key, setting in function.settings.items()),
            ],
        }
        for name, function in FUNCTIONS.items()
    }


def python_names():
    found = {}
    for name in sorted(set(waitvalue.__all__) - {"udfs"}):
        public = getattr(waitvalue, name)
        parameters = inspect.signature(public).parameters.values()
        members = (
            dir(public) if inspect.isclass(public) and not issubclass(public, Exception) else []
        )
        found[name] = {
            "arguments": [p.name for p in parameters if p.kind != p.KEYWORD_ONLY],
            "required": [p.name for p in parameters if p.default is p.empty],
            "names": [
                *(f"keyword {p.name}" for p in parameters if p.kind == p.KEYWORD_ONLY),
                *(member for member in members if not member.startswith("_")),
            ],
        }
    return found


def commands(command=None, path="waitvalue"):
    command = command or typer.main.get_command(app)
    found = {
        path: {
            "arguments": [p.name for p in command.params if p.param_type_name == "argument"],
            "required": [p.name for p in command.params if p.required],
            "names": [flag for p in command.params for flag in p.opts if flag.startswith("-")],
        }
    }
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{path} {name}")
    return found


def interface():
    return worksheet_functions() | python_names() | commands()


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
