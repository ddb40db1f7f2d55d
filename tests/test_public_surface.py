"""What has been released keeps working: tests/stored/public-surface.txt lists all of it.

To release a new name, member, argument or option, run `python tests/test_public_surface.py` and
commit the lines that it adds. It never takes one away.
"""

import functools
import inspect
import re
from pathlib import Path

import pytest

from support.surface import PACKAGES, keeps, members, present_lines, public_names, subject

ROOT = Path(__file__).parents[1]
LIST = ROOT / "tests" / "stored" / "public-surface.txt"
HOW_TO_ADD = (
    "run `python tests/test_public_surface.py` to list these for ever, or make them private"
)


def listed():
    return LIST.read_text("utf-8").splitlines()


def names_and_values():
    return [entry for _, *entry in public_names()]


def broken(promised, present):
    now = {subject(line): line for line in present}
    return [
        line for line in promised if subject(line) not in now or not keeps(line, now[subject(line)])
    ]


def test_all_that_is_listed_still_works():
    assert len(listed()) > 500
    assert broken(listed(), present_lines()) == [], "users rely on these; put them back"


def test_all_that_is_public_is_listed():
    assert sorted(set(present_lines()) - set(listed())) == [], HOW_TO_ADD


@pytest.mark.parametrize(
    ("promised", "now", "kept"),
    [
        ("f(a, b=1)", "f(a, b=1, c=2, *, d=3)", True),
        ("f(a, *, b)", "f(a=0, b=1)", True),
        ("f(a, b=1)", "f(a, *, b=1)", False),
        ("f(a, b=1)", "f(a, b=2)", False),
        ("f(a, b=1)", "f(a, b)", False),
        ("f(a, b)", "f(b, a)", False),
        ("f(a)", "f(a, *, b)", False),
        ("f(a, *rest)", "f(a, b=1, *rest)", False),
        ("f(a, **options)", "f(a)", False),
        ("f(a)", "f", False),
        ("f(a)", "g(a)", False),
        ("run needs: --cal", "run needs:", True),
        ("run needs:", "run needs: --cal", False),
        ("run --cal VALUE", "run --cal", False),
    ],
)
def test_what_counts_as_compatible(promised, now, kept):
    assert broken([promised], [now]) == ([] if kept else [promised])


def test_the_api_reference_has_every_package():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference/api").iterdir())
    assert set(re.findall(r"automodule:: vnabench\.(\S+)", pages)) == set(PACKAGES)
    constants = {name for name, thing in names_and_values() if not callable(thing)}
    assert set(re.findall(r"data:: (\S+)", pages)) == constants


def test_the_contents_list_every_page_of_the_manual():
    docs = ROOT / "docs"
    listed = re.findall(r"^- \[.*\]\((.*)\)$", (docs / "index.md").read_text("utf-8"), re.MULTILINE)
    assert {docs / page for page in [*listed, "index.md"]} == set(docs.rglob("*.md"))


def test_every_function_and_class_has_a_docstring():
    documented = [
        (name, thing.__doc__ or f"{name}(")
        for name, thing in names_and_values()
        if inspect.isclass(thing) or inspect.isfunction(thing)
    ]
    # A dataclass without a docstring is given its signature as one.
    assert [name for name, text in documented if text.startswith(f"{name}(")] == []


def test_every_method_and_property_has_a_docstring():
    kinds = property | functools.cached_property | classmethod
    bare = [
        f"{name}.{member}"
        for name, thing in names_and_values()
        if inspect.isclass(thing)
        for member, value in members(thing).items()
        if isinstance(value, kinds) or inspect.isfunction(value)
        if not inspect.getdoc(getattr(thing, member))
    ]
    assert bare == []


if __name__ == "__main__":
    present = present_lines()
    lines = sorted({*present, *broken(listed(), present)})
    LIST.write_text("".join(f"{line}\n" for line in lines), "utf-8", newline="\n")
