"""Changes that keep an input's structure, so that they get past its syntax and its checksums."""

import copy
import io
import json
import math
import re
import tomllib
import zipfile
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any

import numpy as np
import tomli_w

_NUMBER = re.compile(rb"[-+]?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?")
_WORD = re.compile(rb"[A-Za-z_]+")
_ODD_NUMBERS = [
    *"0 -0 1 -1 2 3 4 9 50 255 256 257 1000 65536 2000001 2147483648 99999999999999999999".split(),  # noqa: SIM905
    *"0.5 1,5 1e3 1e-9 1e15 1e30 1e99 1e155 1e200 1e308 -1e308 1.7e308 1e999".split(),  # noqa: SIM905
    *"1e-30 1e-160 1e-308 5e-324 nan inf -inf 1_0 0x10 1e ² ٣ −1".split(),  # noqa: SIM905
    *("", "9" * 400, "1" * 5000),
]
_ODD_FLOATS = [0.0, 1.0, -1.0, 0.5, 1e-12, 1e-160, 5e-324, 1e12, 1e30, 1e99, 1e200, 1.7e308]
_NOT_FINITE = [math.inf, -math.inf, math.nan]
_ODD_VALUES = [
    *(None, True, False, 0, 1, -1, 2, 3, 9, 1000, 2**31, 2**63 - 1, 10**30, 10**400),
    *(*_ODD_FLOATS, *_NOT_FINITE, -1e308),
    *("", " ", "1", "\0", "\n", "\ud800", "²", "x" * 300, [], [[]], [0], [1, 1], [""], {}, [{}]),
]


class Mutator:
    """``words`` are those that the parser looks for. ``blindly`` changes bytes, as fuzzers do."""

    def __init__(self, words: Sequence[str], blindly: Callable[[bytes], bytes]) -> None:
        self._words = words
        self._blindly = blindly
        self._random = Random()

    def mutated(self, data: bytes, seed: int) -> bytes:
        self._random.seed(seed)
        if self._random.random() < 0.05:
            return self._blindly(data)
        label, _, content = data.partition(b"\n")
        return label + b"\n" + self._content(content)

    def _content(self, content: bytes) -> bytes:
        try:
            if self._random.random() < 0.85:
                if content.startswith(b"PK"):
                    return self._zip(content)
                if content.startswith(b"\x93NUMPY"):
                    return self._array(content)
                if content.lstrip().startswith(b"{"):
                    return json.dumps(self._tree(json.loads(content))).encode()
                if re.search(rb"(?m)^\w+ = ", content):
                    return tomli_w.dumps(self._tree(tomllib.loads(content.decode()))).encode()
        except Exception:
            # An earlier change has broken the structure, in any of its library's many ways.
            pass
        return self._text(content) if self._random.random() < 0.7 else self._blindly(content)

    def _text(self, content: bytes) -> bytes:
        random = self._random
        kind = random.randrange(5)
        if kind < 3:
            pattern, pieces = (_WORD, self._words) if kind == 0 else (_NUMBER, _ODD_NUMBERS)
            if not (found := list(pattern.finditer(content))):
                return self._blindly(content)
            # Headers are at the start, and decide more than the rows do.
            old = random.choice(found[: random.choice([12, 60, len(found)])])
            new = random.choice(pieces).encode()
            if random.random() < 0.15:
                return content.replace(old[0], new, 20)
            return content[: old.start()] + new + content[old.end() :]
        lines = content.split(b"\n")
        start = random.randrange(len(lines))
        end = start + random.choice([0, 1, 1, 1, 2, len(lines)])
        word = random.choice(self._words).encode()
        lines[start:end] = random.choice([[], [], [random.choice(lines)], [word]])
        return b"\n".join(lines)

    def _tree(self, root: Any) -> Any:
        random = self._random
        places = list(_places(root))
        parent, key = random.choice(places)
        other_parent, other_key = random.choice(places)
        old, other = parent[key], copy.deepcopy(other_parent[other_key])
        kind = random.randrange(8)
        if kind == 0:
            del parent[key]
        elif kind == 1 and isinstance(parent, list):
            parent.insert(key, copy.deepcopy(old))
        elif kind == 1:
            name = random.choice([random.choice(self._words), str(other_key)])
            parent[name] = random.choice([copy.deepcopy(old), other, random.choice(_ODD_VALUES)])
        elif kind == 2:
            parent[key] = other
        elif kind < 6 and isinstance(old, str):
            changed = self._text(old.encode()).decode(errors="replace")
            parent[key] = random.choice([changed, random.choice(self._words)])
        elif kind < 6 and isinstance(old, float):
            parent[key] = random.choice([*_ODD_FLOATS, *_NOT_FINITE, -old, old * 1000])
        else:
            parent[key] = random.choice(_ODD_VALUES)
        return root

    def _zip(self, content: bytes) -> bytes:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        names = list(members)
        name = names[0] if self._random.random() < 0.7 else self._random.choice(names)
        if self._random.random() < 0.05:
            members[name] = members[self._random.choice(names)]
        else:
            members[name] = self._content(members[name])
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, member in members.items():
                archive.writestr(zipfile.ZipInfo(name), member)
        return packed.getvalue()

    def _array(self, content: bytes) -> bytes:
        random = self._random
        array = np.load(io.BytesIO(content))
        odd = random.choice(_ODD_FLOATS + _NOT_FINITE)
        kind = random.randrange(5)
        with np.errstate(all="ignore"):
            if kind == 0:
                array.flat[random.randrange(array.size)] = odd
            elif kind == 1:
                array[...] = odd
            elif kind == 2:
                array = array * odd
            else:
                axis = random.randrange(array.ndim)
                count = random.choice([0, 1, 2, 3, array.shape[axis]])
                array = array.take(random.choices(range(array.shape[axis]), k=count), axis)
        written = io.BytesIO()
        np.save(written, array)
        return written.getvalue()


def _places(node: Any) -> Iterator[tuple[Any, Any]]:
    """Each container in a tree with each of its keys; of a long list, only the ends."""
    if isinstance(node, dict):
        keys = list(node)
    elif isinstance(node, list):
        keys = [index for index in range(len(node)) if index < 6 or index == len(node) - 1]
    else:
        return
    for key in keys:
        yield node, key
        yield from _places(node[key])
