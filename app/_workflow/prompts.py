"""Asking the person at the terminal to connect something."""

import sys

from ...network import InputError
from .._terminal.pipes import write


def ask(question: str) -> str:
    """Return the user's answer. The question goes to standard error, to keep it out of results."""
    write(sys.stderr, f"{question} ")
    try:
        answer = sys.stdin.readline() if sys.stdin else ""
    except (OSError, ValueError):
        answer = ""
    if not answer:
        write(sys.stderr, "\n")
        raise InputError(
            "nobody answered, because standard input has ended; run this in a terminal, or give "
            "a script a callback that makes the connections"
        )
    if not sys.stdin.isatty():
        write(sys.stderr, "\n")
    return answer.strip()


def wait_for_user(instruction: str) -> None:
    ask(f"{instruction} Then press Enter.")
