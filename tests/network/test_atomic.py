import errno
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from vnabench.network import FileError
from vnabench.network._support import held_files
from vnabench.network._support.atomic_write import atomic_writer, write_atomically


@pytest.mark.parametrize(
    ("fault", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError("full"), FileError)]
)
def test_an_interrupted_write_leaves_the_old_file_and_no_draft(tmp_path, fault, raised):
    target = tmp_path / "dut.s1p"
    write_atomically(target, "50 Ω\n")
    with pytest.raises(raised), atomic_writer(target) as stream:
        stream.write(b"half")
        raise fault
    assert target.read_bytes() == "50 Ω\n".encode()
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.skipif(
    os.name == "nt", reason="Windows has no modes, and only an administrator may make a link"
)
def test_a_link_stays_a_link_and_the_mode_is_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("absent/x", "no folder")])
def test_a_hopeless_destination_is_named(tmp_path, name, message):
    with pytest.raises(FileError, match=message):
        write_atomically(tmp_path / name, b"")


@pytest.fixture
def scanner(monkeypatch):
    """Holds a file open for a number of pauses. Only Windows objects; elsewhere we act as it."""

    def hold(path, pauses):
        reader, waited = path.open("rb"), []

        def pause(seconds):
            waited.append(seconds)
            if len(waited) == pauses:
                reader.close()

        def refusing(action):
            def attempt(*paths, **options):
                if not reader.closed and path in paths:
                    raise PermissionError(errno.EACCES, "Access is denied")
                return action(*paths, **options)

            return attempt

        monkeypatch.setattr(held_files, "time", SimpleNamespace(sleep=pause))
        if os.name != "nt":
            monkeypatch.setattr(Path, "replace", refusing(Path.replace))
            monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))
        return reader, waited

    return hold


def test_saving_and_deleting_wait_for_a_virus_scanner(tmp_path, scanner):
    target = tmp_path / "dut.s1p"
    target.write_bytes(b"old")
    _, waited = scanner(target, 3)
    write_atomically(target, b"new")
    assert (target.read_bytes(), len(waited)) == (b"new", 3)
    _, waited = scanner(target, 2)
    held_files.delete_file(target)
    assert (list(tmp_path.iterdir()), len(waited)) == ([], 2)


def test_a_file_that_stays_open_elsewhere_is_kept_and_the_wait_is_brief(tmp_path, scanner):
    target = tmp_path / "dut.csv"
    target.write_bytes(b"old")
    reader, waited = scanner(target, None)
    with reader, pytest.raises(FileError, match="another program has it open"):
        write_atomically(target, b"new")
    assert 1 < sum(waited) < 3
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
