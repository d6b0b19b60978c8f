"""Describes the public interface, and finds what a later one breaks.

To freeze a release: python tests/release/interface.py > tests/stored/release_COMMIT/interface.json
"""

import argparse
import dataclasses
import enum
import inspect
import json
import re
import sys
import typing
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from unittest import mock

import sonotherm
from sonotherm.cli import main

SCHEMA = Path(__file__).parents[2] / "workflow/schemas/campaign.schema.json"
# Users' Snakefiles and console scripts import these.
DOTTED = ("sonotherm.cli.main", "sonotherm.project.config.check_config_file", "sonotherm.project.layout.WORKFLOW")
# No public name lists these, so they are stated here, and the tests try each.
TARGETS = ("all", "data", "reports", "archive")
CONFIG = {
    "raw": "raw",
    "results": "results",
    "campaigns": "all",
    "coverage_factor": 2,
    "coverage_probability": 0.95,
    "records_per_job": 5000,
    "archive": {
        "title": "Title",
        "description": "Text",
        "authors": [
            "Family, Given",
            {"name": "Other, Given", "affiliation": "Institute", "orcid": "https://orcid.org/0000-0000-0000-0000"},
        ],
        "license": "CC-BY-4.0",
        "date": "2026-03-31",
        "doi": "10.0000/example",
    },
}
# Attributes that hold plain results. Other classes behind an attribute, such as a surface's form, are machinery.
FOLLOWED = ("statistics", "region")
OPERATORS = ("__call__", "__getitem__", "__iter__", "__len__")
POSITIONAL, VARIADIC = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"), ("VAR_POSITIONAL", "VAR_KEYWORD")


def describe():
    public = {name: getattr(sonotherm, name) for name in sonotherm.__all__}
    for name in DOTTED:
        module, _, attribute = name.rpartition(".")
        public[name] = getattr(import_module(module), attribute)
    return {
        "names": {name: _thing(thing, list(public.values())) for name, thing in sorted(public.items())},
        "commands": _commands(),
        "campaign_keys": _campaign_keys(),
        "config": CONFIG,
        "targets": list(TARGETS),
    }


def _thing(thing, exported):
    """A class without a public name is described under the function that returns it, so that it may be renamed."""
    if isinstance(thing, type):
        return _class(thing) | ({} if issubclass(thing, enum.Enum) else {"parameters": _parameters(thing)})
    if not callable(thing):
        return {}
    returned = _own_classes(typing.get_type_hints(thing).get("return"))
    found = [{"name": kind.__name__} if kind in exported else _class(kind) for kind in returned]
    return {"parameters": _parameters(thing)} | ({"returns": found} if found else {})


def _is_own(kind):
    return kind.__module__.partition(".")[0] == "sonotherm"


def _own_classes(annotation):
    if arguments := typing.get_args(annotation):
        return [kind for argument in arguments for kind in _own_classes(argument)]
    return [annotation] if isinstance(annotation, type) and _is_own(annotation) else []


def _class(kind):
    bases = [base.__name__ for base in kind.__mro__ if base.__module__ in ("builtins", "enum") and base is not object]
    if issubclass(kind, enum.Enum):
        values = {name: member.value for name, member in kind.__members__.items()}
        return {"bases": [base for base in bases if base in ("int", "str", "Flag")], "values": values}
    members = {}
    for base in filter(_is_own, reversed(kind.__mro__)):
        members |= {name: {} for name in (*vars(base), *inspect.get_annotations(base))}
    if issubclass(kind, Exception):
        members |= {name: {} for name in vars(_raised(kind))}
    members = {name: {} for name in sorted(members) if name in OPERATORS or not name.startswith("_")}
    for name in members:
        if inspect.isroutine(method := getattr(kind, name, None)) and not inspect.ismethoddescriptor(method):
            members[name] = {"parameters": [p for p in _parameters(method) if p["name"] != "self"]}
        elif name in FOLLOWED:
            members[name] = _class(_own_classes(_type_of(kind, name))[0])
    # Programs unpack a tuple, so it may not even grow.
    return {"bases": bases, "members": members} | ({"unpacks_to": list(kind._fields)} if "tuple" in bases else {})


def _type_of(kind, name):
    if isinstance(attribute := getattr(kind, name, None), property):
        return typing.get_type_hints(attribute.fget)["return"]
    return typing.get_type_hints(kind)[name]


def _raised(kind):
    """An exception's attributes exist only on an instance."""
    return kind(*(Path("file") if p["name"] == "file" else "text" for p in _parameters(kind) if "default" not in p))


def _parameters(function):
    factories = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    made = {field.name: field.default_factory() for field in factories if callable(field.default_factory)}
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(made.get(p.name, p.default))})
        for p in inspect.signature(function).parameters.values()
    ]


def _commands():
    """Takes the parser from `main`, since the function that builds it is internal."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as parse:
        with suppress(SystemExit):
            main([])
        return dict(_command("sonotherm", parse.call_args.args[0]))


def _command(name, parser):
    positionals, flags = [], {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, subparser in action.choices.items():
                yield from _command(f"{name} {word}", subparser)
            continue
        takes = {"nargs": action.nargs, "required": action.required and action.nargs != argparse.REMAINDER}
        if action.option_strings:
            flags |= dict.fromkeys(action.option_strings, takes)
        else:
            positionals.append(takes)
    yield name, {"positionals": positionals, "flags": flags}


def _campaign_keys():
    """By dotted key; `[]` stands for an entry of a list, and `*` for a name that the user chooses."""
    schema, keys = json.loads(SCHEMA.read_text(encoding="utf-8")), {}

    def walk(node, key):
        if "$ref" in node:
            walk(schema["$defs"][node["$ref"].rpartition("/")[2]], key)
        for option in (*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ())):
            walk(option, key)
        for choice in node.get("enum", [node["const"]] if "const" in node else []):
            keys.setdefault(key, {}).setdefault("choices", []).append(choice)
        for name, child in node.get("properties", {}).items():
            dotted = f"{key}.{name}".lstrip(".")
            keys.setdefault(dotted, {}).update({"required": True} if name in node.get("required", ()) else {})
            walk(child, dotted)
        for word, suffix in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(node.get(word), dict):
                walk(node[word], key + suffix)

    walk(schema, "")
    return dict(sorted(keys.items()))


def broken_names(old, new):
    for name, thing in old.items():
        yield from _broken_thing(name, thing, new[name]) if name in new else [f"{name} is gone"]


def _broken_thing(name, old, new):
    if "parameters" in old:
        if "parameters" in new:
            yield from (f"{name}: {fault}" for fault in _broken_call(old["parameters"], new["parameters"]))
        else:
            yield f"{name} cannot be called"
    elif old == {} and "." in name and "parameters" in new:
        yield f"{name} has become a method"
    yield from (f"{name} is no {base}" for base in old.get("bases", ()) if base not in new.get("bases", ()))
    for key in ("name", "unpacks_to"):
        if key in old and old[key] != new.get(key):
            yield f"{name}: {key} was {old[key]}, and is {new.get(key)}"
    for member, value in old.get("values", {}).items():
        if new.get("values", {}).get(member) != value:
            yield f"{name}.{member} is not {value}"
    yield from broken_names(*({f"{name}.{k}": v for k, v in side.get("members", {}).items()} for side in (old, new)))
    for returned in old.get("returns", ()):
        faults = [list(_broken_thing(f"{name}()", returned, candidate)) for candidate in new.get("returns", [{}])]
        yield from min(faults, key=len)


def _broken_call(old, new):
    named = {p["name"]: p for p in new if p["kind"] not in VARIADIC}
    positional, matched = [p for p in new if p["kind"] in POSITIONAL], []
    for place, was in enumerate(old):
        name, kind = was["name"], was["kind"]
        if kind in VARIADIC:
            if kind not in {p["kind"] for p in new}:
                yield f"*{name} is gone"
            elif kind == "VAR_POSITIONAL" and len(positional) > place:
                yield f"{positional[place]['name']} takes the first of *{name}"
            continue
        at_place = positional[place] if place < len(positional) else None
        now = at_place if kind == "POSITIONAL_ONLY" else named.get(name)
        matched.append(now)
        if now is None:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now is not at_place:
            yield f"{name} is no longer argument {place + 1}"
        elif kind != "POSITIONAL_ONLY" and now["kind"] == "POSITIONAL_ONLY":
            yield f"{name} is no longer a keyword"
        elif "default" in was and was["default"] != now.get("default"):
            yield f"the default of {name} was {was['default']}, and is {now.get('default', 'gone')}"
    yield from (f"{name} is new and required" for name, p in named.items() if p not in matched and "default" not in p)


def broken_commands(old, new):
    for command, was in old.items():
        if command not in new:
            yield f"{command} is gone"
            continue
        before, after = (side["flags"] | dict(enumerate(side["positionals"], 1)) for side in (was, new[command]))
        for argument, takes in before.items():
            if argument not in after:
                yield f"{command}: argument {argument} is gone"
            elif after[argument]["nargs"] not in (takes["nargs"], *(("?", "*", "+") * (takes["nargs"] is None))):
                yield f"{command}: argument {argument} takes another number of values"
        for argument, takes in after.items():
            if takes["required"] and not before.get(argument, {}).get("required"):
                yield f"{command}: argument {argument} has become required"


def broken_keys(old, new):
    for key, was in old.items():
        if key not in new:
            yield f"{key} is gone"
        elif "choices" in new[key]:
            lost = [choice for choice in was.get("choices", ()) if choice not in new[key]["choices"]]
            yield from (f"{key} no longer takes {choice}" for choice in lost)
    for key, now in new.items():
        section = re.sub(r"(\[]|\.\*)+$", "", key.rpartition(".")[0])
        was = old.get(key) or old.get(key.replace("[]", ""), {})  # a section may have gained the form of a list
        if now.get("required") and not was.get("required") and (not section or section in old):
            yield f"{key} has become required"


def as_text(interface):
    """JSON with one line for each entry."""
    parts = (
        "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items()) + "\n }"
        if isinstance(part, dict)
        else json.dumps(part)
        for part in interface.values()
    )
    return "{\n" + ",\n".join(f' "{name}": {part}' for name, part in zip(interface, parts, strict=True)) + "\n}\n"


if __name__ == "__main__":
    sys.stdout.write(as_text(describe()))
