"""SCPI syntax: messages, the command tree and arguments."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from .._transport.link import ClientLink

_MESSAGES = {
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -151: "Invalid string data",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -350: "Queue overflow",
    -410: "Query INTERRUPTED",
}
_TOKEN = re.compile(r"""'[^'\n]*'|"[^"\n]*"|#([1-9])|[;,\n]""")
_NODE = re.compile(r"(\[?):?([*@A-Za-z0-9]+)(?:<(\w)>)?:?\]?")
_SUFFIXED = re.compile(r"(.*?)([0-9]{0,9})", re.DOTALL)
_BLOCK_HEADER = re.compile(r"#([1-9])[0-9]")


class ScpiError(Exception):
    """An entry for the error queue."""

    def __init__(self, code: int, message: str = "") -> None:
        self.code = code
        self.message = message or _MESSAGES[code]
        super().__init__(f"{code} {self.message}")


def take_message(text: str) -> tuple[list[list[str]], str] | None:
    """The first whole message as commands, each cut at its commas, and the text after it."""
    commands: list[list[str]] = [[]]
    start = position = 0
    while token := _TOKEN.search(text, position):
        position = token.end()
        if token[1]:
            length = text[position : position + int(token[1])]
            if length.isascii() and length.isdigit():
                position += int(token[1]) + int(length)
        elif token[0] in ";,\n":
            commands[-1].append(text[start : token.start()])
            start = position
            if token[0] == "\n":
                return [each for each in commands if "".join(each).strip()], text[position:]
            if token[0] == ";":
                commands.append([])
    return None


def header_and_arguments(pieces: list[str]) -> tuple[str, list[str]]:
    header, *first = pieces[0].lstrip().split(None, 1) or [""]
    arguments = [each.lstrip() for each in first + pieces[1:]]
    return header, [each if is_block(each) else each.rstrip() for each in arguments]


def is_block(argument: str) -> bool:
    return bool(_BLOCK_HEADER.match(argument))


def block_payload(argument: str) -> bytes:
    start = 2 + int(argument[1])
    if not argument[2:start].isdecimal():
        raise ScpiError(-104)
    return argument[start : start + int(argument[2:start])].encode("latin-1")


def short_form(mnemonic: str) -> str:
    """``FREQ`` for ``FREQuency``."""
    return "".join(letter for letter in mnemonic if not letter.islower())


@dataclass
class Call:
    """One command as its handler gets it."""

    suffixes: dict[str, int]
    arguments: list[str]
    link: ClientLink

    def __getitem__(self, name: str) -> int:
        """A numeric suffix, which is 1 where it was left out."""
        return self.suffixes.get(name, 1)

    def argument(self, index: int = 0) -> str:
        if index >= len(self.arguments) or not self.arguments[index]:
            raise ScpiError(-109)
        return self.arguments[index]

    def text(self, index: int = 0) -> str:
        """A string argument. Instruments also accept a word without quotes."""
        return unquoted(self.argument(index))

    def at_most(self, count: int) -> None:
        if len(self.arguments) > count:
            raise ScpiError(-108)


def unquoted(argument: str) -> str:
    quote = argument[0]
    if quote not in "'\"":
        return argument
    if len(argument) < 2 or argument[-1] != quote:
        raise ScpiError(-151)
    return argument[1:-1].replace(quote * 2, quote)


Handler = Callable[[Any, Call], Any]


@dataclass
class Tree:
    """Headers by node. A pattern reads like a manual's: ``[SENSe<c>]:CORRection[:STATe]?``."""

    children: dict[str, "Tree"] = field(default_factory=dict)
    handlers: dict[bool, tuple[Handler, tuple[str, ...]]] = field(default_factory=dict)

    def add(self, pattern: str, handler: Handler) -> None:
        nodes = _NODE.findall(pattern)
        for kept in product(*([node, None] if node[0] else [node] for node in nodes)):
            path = [node for node in kept if node]
            tree = self
            for _, mnemonic, _ in path:
                forms = mnemonic.upper(), short_form(mnemonic)
                child = tree.children.get(forms[0]) or tree.children.get(forms[1]) or Tree()
                tree.children.update(dict.fromkeys(forms, child))
                tree = child
            tree.handlers[pattern.endswith("?")] = handler, tuple(node[2] for node in path)

    def find(self, nodes: list[str], query: bool) -> tuple[Handler, dict[str, int]]:
        tree, numbers = self, []
        for node in nodes:
            name, digits = node.upper(), ""
            if name not in tree.children and (match := _SUFFIXED.fullmatch(name)):
                name, digits = match.groups()
            if name not in tree.children:
                raise ScpiError(-113)
            tree = tree.children[name]
            numbers.append(digits)
        if query not in tree.handlers:
            raise ScpiError(-113)
        handler, names = tree.handlers[query]
        suffixes = {name: int(n) for name, n in zip(names, numbers, strict=True) if n}
        if "" in suffixes or 0 in suffixes.values():
            raise ScpiError(-114)
        return handler, suffixes


def command(*patterns: str) -> Callable[[Handler], Any]:
    """Mark a method as the handler of these headers."""

    def mark(handler: Handler) -> Handler:
        vars(handler)["patterns"] = patterns
        return handler

    return mark


def without_effect(*patterns: str) -> Any:
    """The handler of commands that only concern the front panel, which is not simulated."""
    return command(*patterns)(lambda instrument, call: None)


def reports(pattern: str, figure: str) -> Any:
    """The handler of a query for one of the figures of the instrument's unit."""
    return command(pattern)(lambda instrument, call: getattr(instrument.unit, figure))
