"""Small helpers for the wording of messages and files."""

from collections.abc import Iterable, Sequence


def in_prose(names: Iterable[str]) -> str:
    """`short, open and load`."""
    *others, last = tuple(names) or ("",)
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """`1 point`, `3 points`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def name_ports(ports: Sequence[int]) -> str:
    """`port 1`, `ports 1 and 2`, `ports 1, 2 and 3`."""
    noun = "ports" if len(ports) > 1 else "port"
    return f"{noun} {in_prose(map(str, ports))}"


def on_one_line(text: str) -> str:
    """The text with a space for each line end or other unprintable character."""
    return "".join(character if character.isprintable() else " " for character in text)
