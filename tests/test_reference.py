"""Every public call says what it returns and raises, has an example that runs, and has types that users can name."""

import doctest
import inspect
import re
import typing
from functools import cached_property

import pytest

import lagwise as lw

EXPORTED = {name: getattr(lw, name) for name in lw.__all__}
CLASSES = {name: each for name, each in EXPORTED.items() if inspect.isclass(each)}


def members(kind):
    """The public methods and properties that lagwise gave a class, as plain functions."""
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        is_property = isinstance(member, property | cached_property)
        function = getattr(member, "fget", None) or getattr(member, "func", None) or getattr(member, "__func__", member)
        is_ours = inspect.isfunction(function) and function.__module__.startswith("lagwise.")
        if is_ours and (name == "__call__" or not name.startswith("_")):
            yield name, function, is_property


FUNCTIONS = {name: each for name, each in EXPORTED.items() if inspect.isfunction(each)}
METHODS, PROPERTIES = (
    {
        f"{owner}.{name}": function
        for owner, kind in CLASSES.items()
        for name, function, is_property in members(kind)
        if is_property == wanted
    }
    for wanted in (False, True)
)
EVERYTHING = CLASSES | FUNCTIONS | METHODS | PROPERTIES


def sections(each):
    return dict(re.findall(r"^(\w+):\n((?:    .*\n|\n)*)", f"{inspect.getdoc(each)}\n", re.M))


def classes_in(annotation):
    if inspect.isclass(annotation) and not typing.get_args(annotation):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from classes_in(argument)


def test_every_call_says_what_it_returns_and_raises_and_has_an_example():
    lacking = []
    for name, function in (FUNCTIONS | METHODS).items():
        needed = {"Example"}
        if function.__annotations__["return"] not in (None, "None"):
            needed.add("Returns")
        if name in FUNCTIONS or set(inspect.signature(function).parameters) - {"self", "cls"}:
            needed.add("Raises")
        lacking += [f"{name}: {section}" for section in sorted(needed - sections(function).keys())]
    assert not lacking, ", ".join(lacking)


def test_every_class_and_property_is_described():
    described = {
        f"{name}.{attribute}"
        for name, kind in CLASSES.items()
        for attribute in re.findall(r"^    (\w+):", sections(kind).get("Attributes", ""), re.M)
    }
    lacking = [name for name, each in (CLASSES | PROPERTIES).items() if not each.__doc__ and name not in described]
    assert not lacking, ", ".join(lacking)


def test_annotations_resolve_and_every_returned_type_is_exported():
    faults = []
    for name, each in EVERYTHING.items():
        try:
            hints = typing.get_type_hints(each)
        except (NameError, TypeError) as problem:
            faults.append(f"{name}: {problem}")
            continue
        returned = [hint for key, hint in hints.items() if (key[0] != "_" if name in CLASSES else key == "return")]
        faults += [
            f"{name} gives a private {kind.__name__}"
            for hint in returned
            for kind in classes_in(hint)
            if kind.__module__.startswith("lagwise.") and kind not in CLASSES.values()
        ]
    assert not faults, ", ".join(faults)


@pytest.mark.parametrize("name", [name for name, each in EVERYTHING.items() if ">>>" in (each.__doc__ or "")])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(EVERYTHING[name]), {"lw": lw}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(example, out=report.append)
    assert not report, "".join(report)
