"""Describes the public interface, a line for each part. Run as a module, it prints tests/data/interface.txt."""

import argparse
import dataclasses
import inspect
import tempfile
import typing
from contextlib import chdir

import mipvrp
from mipvrp.cli.main import build_parser

from .command import call
from .data import INSTANCES


def interface():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return [*_names("", mipvrp), *_attributes(), *_flags("mipvrp", build_parser()), *_json_keys()]


def _names(prefix, module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from _names(f"{name}.", value)
        elif inspect.isclass(value):
            yield from _members(prefix + name, value)
        else:
            yield f"{prefix}{name}({_parameters(value)})"


def _members(name, kind):
    if issubclass(kind, Exception):
        yield f"{name} is a {kind.__base__.__name__}"
        return
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    # Only build_model makes an EditableModel.
    yield name if kind is mipvrp.EditableModel else f"{name}({_parameters(kind)})"
    for member, value in inspect.getmembers(kind):
        if not member.startswith("_") and member not in fields:
            yield f"{name}.{member}" + (f"({_parameters(value)})" if callable(value) else "")


def shared_keywords(function):
    """The keys of a function's `**options`."""
    options = function.__annotations__.get("options") if inspect.isfunction(function) else None
    return typing.get_args(options)[0].__annotations__.keys() if options else set()


def _parameters(function):
    positional, keywords = [], []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name in shared_keywords(function):
            keywords.append(parameter.name)
        elif parameter.name != "self":
            group = keywords if parameter.kind is parameter.KEYWORD_ONLY else positional
            group.append(str(parameter.replace(annotation=parameter.empty)))
    return ", ".join([*positional, *["*"] * bool(keywords), *sorted(keywords)])


def _attributes():
    instance = mipvrp.generate("cvrp", customers=2)
    for value in (mipvrp.RoutePool(instance), mipvrp.build_model(instance)):
        yield from (f"{type(value).__name__}.{name}" for name in sorted(vars(value)) if not name.startswith("_"))


def _flags(command, parser):
    commands = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    yield " ".join([command, *sorted(flag for action in parser._actions for flag in action.option_strings)])
    for name, subparser in commands[0].choices.items() if commands else ():
        yield from _flags(f"{command} {name}", subparser)


def _json_keys():
    file = INSTANCES / "cvrp-12.vrp"
    for command, *arguments in (
        ("generate", "vrptw", "--customers", 4, "-o", "a.txt"),
        ("convert", "a.txt", "-o", "a.json"),
        ("solve", file, "--warm-start", "none", "-o", "a.sol"),
        ("heuristic", file, "--algorithm", "insertion"),
        ("verify", file, "a.sol"),
        ("plot", file, "a.sol", "-o", "a.csv"),
        ("gap", file, "a.sol"),
        ("pareto", "a.json"),
        ("export", "a.json", "-o", "a.lp"),
        ("pool build", "a.json", "--algorithm", "insertion", "-o", "a.pool"),
        ("pool merge", "a.pool", "a.pool", "-o", "b.pool"),
        ("pool info", "a.pool"),
        ("bench", "a.json", "-o", "study.json"),
    ):
        outcome = call(*command.split(), *arguments, "--json")
        assert outcome.status == 0, outcome.err
        yield f"{command} --json: {_keys(outcome.json)}"


def _keys(data):
    """The keys at every depth, but not those that vary with the run."""
    if isinstance(data, list):
        return _keys(data[0]) if data else ""
    if not isinstance(data, dict):
        return ""
    inner = {key: "" if key in ("statistics", "sources") else _keys(value) for key, value in data.items()}
    return " ".join(f"{key}[{inner[key]}]" if inner[key] else key for key in sorted(inner))


if __name__ == "__main__":
    print("\n".join(interface()))
