"""What the linters cannot see: that no import cycle hides in a function, and that every note has its sentence."""

import ast
import inspect
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import lagwise

SOURCE = Path(lagwise.__file__).parent
TREES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in SOURCE.rglob("*.py")
}


def imported(node):
    """The modules of lagwise that are imported when the program runs, at the top or in a function."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module in TREES:
        for name in (f"{node.module}.{each.name}" for each in node.names):
            yield name if name in TREES else node.module
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


def test_the_print_hook_is_the_only_import_cycle():
    graph = {module: set(imported(tree)) for module, tree in TREES.items()}
    graph["lagwise._base.shown"].remove("lagwise.display.hooks")
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_every_note_has_a_sentence_that_takes_its_facts():
    calls = [
        node
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Note" and isinstance(node.args[0], ast.Constant)
    ]
    assert len(calls) > 20
    for call in calls:
        topic, name = call.args[0].value.split(".")
        signature = inspect.signature(getattr(import_module(f"lagwise.display.wording.{topic}"), name))
        facts = {keyword.arg: None for keyword in call.keywords}
        (signature.bind_partial if None in facts else signature.bind)(**{key: None for key in facts if key})
