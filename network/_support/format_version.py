"""Every stored format starts with a name and a version, which are read first."""

import msgspec


class Heading(msgspec.Struct):
    """The start of a JSON file. A format's own fields are those of a subclass."""

    format: str
    version: int


def too_new(what: str, found: int, known: int) -> str:
    """The message for a file whose version is too new."""
    return (
        f"is a version {found} {what}, from a newer vnabench; this one reads up to version "
        f"{known}, so update vnabench"
    )
