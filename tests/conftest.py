import gc
import ipaddress
import os
import socket
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    # Off screen, Qt does not look for Windows' fonts, and would draw every letter as a wide box.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
# The tests run side by side already, and idle threads of the linear algebra only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

_BESIDE_THE_PROJECT = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a simulator."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_finish():
    """The modules and the tests live to the end, so the collector need not go through them."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of other people's measurements, which is not part of the project."""
    folder = Path(os.environ.get("VNABENCH_DATA", _BESIDE_THE_PROJECT))
    if not (folder / "calsets").is_dir():
        reason = "the reference measurements are absent; set VNABENCH_DATA to their folder"
        (pytest.fail if os.environ.get("VNABENCH_REQUIRE_DATA") else pytest.skip)(reason)
    return folder


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keep each test's settings, drafts and library away from the user's."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("VNABENCH_HOME", str(home))
    return home


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def loopback_only():
    """Fail any test that reaches, or looks up, anything but this machine."""

    def require_loopback(host):
        if isinstance(host, bytes):
            host = host.decode()
        try:
            local = host == "localhost" or ipaddress.ip_address(host).is_loopback
        except ValueError:
            local = False
        if not local:
            pytest.fail(f"a test tried to reach {host!r}")

    def guarded(original):
        def call(self, *arguments):
            if self.family in (socket.AF_INET, socket.AF_INET6):
                require_loopback(arguments[-1][0])
            return original(self, *arguments)

        return call

    look_up = socket.getaddrinfo

    def guarded_look_up(host, *arguments, **options):
        require_loopback(host or "localhost")
        return look_up(host, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        for name in ("connect", "connect_ex", "sendto"):
            patch.setattr(socket.socket, name, guarded(getattr(socket.socket, name)))
        patch.setattr(socket, "getaddrinfo", guarded_look_up)
        yield
