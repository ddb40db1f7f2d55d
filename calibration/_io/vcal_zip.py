"""The container of a `.vcal` file: a zip of JSON and `.npy` arrays. Sizes are checked first."""

import contextlib
import io
import math
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from ...network import FileError, InputError
from ...network._internal import no_such_file, out_of_memory
from ...network._support.atomic_write import PathLike, atomic_writer
from ...network._support.file_names import require_possible_name

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_MANIFEST_BYTES = 4 * 2**20
MAX_MEMBERS = 1000

_MANIFEST = "manifest.json"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    tokenize.TokenError,
    EOFError,
    NotImplementedError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)
_END_RECORD = struct.Struct("<4s6xHI")


class Archive:
    def __init__(self, members: zipfile.ZipFile) -> None:
        self._members = members
        self._arrays: dict[str, np.ndarray] = {}

    def manifest(self) -> bytes:
        if _MANIFEST not in self._members.namelist():
            raise InputError("it has no manifest")
        if self._members.getinfo(_MANIFEST).file_size > MAX_MANIFEST_BYTES:
            raise InputError("its manifest is far too large")
        with self._members.open(_MANIFEST) as stream:
            return stream.read(MAX_MANIFEST_BYTES + 1)

    def array(self, name: str, dtype: str, largest: tuple[int, ...]) -> np.ndarray:
        """An array of at most the ``largest`` shape, read once however often it is named."""
        if name not in self._arrays:
            self._arrays[name] = self._read(name, np.dtype(dtype), largest)
        array = self._arrays[name]
        if array.dtype != np.dtype(dtype) or array.ndim != len(largest) or not array.size:
            raise InputError(f"{name} has the wrong shape or type")
        return array

    def _read(self, name: str, expected: np.dtype, largest: tuple[int, ...]) -> np.ndarray:
        if name not in self._members.namelist():
            raise InputError(f"{name} is missing")
        with self._members.open(name) as stream:
            if npy.read_magic(stream) != (1, 0):
                raise InputError(f"{name} is not a plain array")
            shape, by_columns, dtype = npy.read_array_header_1_0(stream)
            size = math.prod(shape) * dtype.itemsize
            if dtype != expected or by_columns:
                raise InputError(f"{name} has the wrong type")
            if size != self._members.getinfo(name).file_size - stream.tell():
                raise InputError(f"the size of {name} does not fit its stated shape {shape}")
            if any(length > most for length, most in zip(shape, largest, strict=False)):
                raise InputError(f"{name} is shaped {shape}, beyond the limit of {largest}")
            # Reading one byte too many reaches the end, where the checksum is tested.
            return np.frombuffer(stream.read(size + 1), dtype).reshape(shape)


@contextlib.contextmanager
def open_archive(path: PathLike) -> Iterator[Archive]:
    """Open the archive. Any error inside the block is raised as a `FileError` for `path`."""
    require_possible_name(path)
    try:
        _check_container(path)
        with zipfile.ZipFile(path) as members:
            unpacked = sum(member.file_size for member in members.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise _too_large(path, unpacked)
            plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if any(member.compress_type not in plain for member in members.infolist()):
                raise InputError("it is packed in a way that vnabench never uses")
            yield Archive(members)
    except FileError:
        raise
    except FileNotFoundError as error:
        raise no_such_file(path) from error
    except MemoryError:
        raise out_of_memory(path) from None
    except PermissionError as error:
        raise FileError(path, "cannot be read: permission denied") from error
    except (OSError, *_DAMAGE) as error:
        raise FileError(path, f"is damaged, or not a vnabench calibration: {error}") from error


def write_archive(
    path: PathLike, manifest: bytes, arrays: Mapping[str, np.ndarray | tuple[np.ndarray, ...]]
) -> None:
    """A tuple of arrays is stacked only while it is written, to save memory."""
    parts = [part for each in arrays.values() for part in _parts_of(each)]
    # Refuse now what our own reader would refuse later.
    size = sum(part.nbytes for part in parts) + 128 * len(arrays)
    if size > MAX_UNPACKED_BYTES - 2**22:
        raise _too_large(path, size)
    # The last digits of measured data are noise, so compression is slow and gains little.
    with atomic_writer(path) as stream, zipfile.ZipFile(stream, "w") as members:
        members.writestr(_MANIFEST, manifest)
        for name, array in arrays.items():
            content = io.BytesIO()
            npy.write_array(content, np.ascontiguousarray(array), (1, 0), allow_pickle=False)
            members.writestr(name, content.getbuffer())


def _parts_of(array: np.ndarray | tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
    return array if isinstance(array, tuple) else (array,)


def _check_container(path: PathLike) -> None:
    if Path(path).exists() and not Path(path).is_file():
        raise FileError(path, "is a folder or a device; give a calibration file")
    size = Path(path).stat().st_size
    if size > MAX_UNPACKED_BYTES + 2**20:
        raise _too_large(path, size)
    with Path(path).open("rb") as stream:
        if stream.read(2) != b"PK":
            raise FileError(path, "is not a vnabench calibration; give a .vcal file")
        stream.seek(max(0, size - 2**16 - 22))
        tail = stream.read()
    # zipfile builds an object for every member before anything can be checked.
    if (end := tail.rfind(b"PK\x05\x06")) >= 0:
        _, count, directory_bytes = _END_RECORD.unpack_from(tail, end)
        if count > MAX_MEMBERS or directory_bytes > 2**20 or b"PK\x06\x07" in tail[end - 20 : end]:
            raise InputError(f"it has more than {MAX_MEMBERS} parts")


def _too_large(path: PathLike, size: int) -> FileError:
    return FileError(
        path,
        f"is too large: {size / 2**20:,.0f} MiB unpacked, where the limit for a calibration is "
        f"{MAX_UNPACKED_BYTES // 2**20} MiB",
    )
