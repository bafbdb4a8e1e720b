"""Each way in which a file can change behind the cache's back is planted, and must be seen."""

import hashlib
import os
import shutil
import sys
import time
from types import SimpleNamespace

import pytest

from voicewright.core import hashcache
from voicewright.core.hashcache import HashCache

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows remembers no hash")

SECOND_NS = 10**9
OLD, NEW = b"old words", b"new words"


def sha(content):
    return hashlib.sha256(content).hexdigest()[:24]


class Disk:
    """A folder with the file `a`, on a file system whose clock the test moves.

    Like a real one, it sets a file's ctime whenever the file or its times are changed.
    """

    def __init__(self, root, monkeypatch):
        self.root, self.file, self.cache_path = root, root / "a", root / ".work/hashes"
        # Years from our own clock, as a server's may be.
        self.now_ns, self.tick_ns, self.ctime_is = 1_500_000_000 * SECOND_NS, 1, "change"
        self.changed_ns, self.created_ns, self.devices = {}, {}, {}
        self.cache_path.parent.mkdir(parents=True)
        fake = SimpleNamespace(**vars(os) | {"fstat": self.fstat, "utime": self.utime})
        monkeypatch.setattr(hashcache, "os", fake)
        self.write(OLD)

    def wait(self, seconds):
        self.now_ns += round(seconds * SECOND_NS)

    def write(self, content):
        """The size stays, and the mtime is put back."""
        self.file.write_bytes(content)
        self.utime(self.file, ns=(1_400_000_000 * SECOND_NS,) * 2)

    def utime(self, path, ns):
        os.utime(path, ns=ns)
        inode = path.stat().st_ino
        self.changed_ns[inode] = self.now_ns // self.tick_ns * self.tick_ns
        self.created_ns.setdefault(inode, self.changed_ns[inode])

    def fstat(self, descriptor):
        real = os.fstat(descriptor)
        times = {"change": self.changed_ns, "creation": self.created_ns, "mtime": {}}
        return SimpleNamespace(
            **{name: getattr(real, name) for name in ("st_size", "st_mtime_ns", "st_ino")},
            st_ctime_ns=times[self.ctime_is].get(real.st_ino, real.st_mtime_ns),
            st_dev=self.devices.get(real.st_ino, 0),
        )

    def open(self):
        return HashCache(self.root, self.cache_path)

    def learn(self, seconds=4, then=lambda: None):
        """Run a command that hashes the file after so long."""
        cache = self.open()
        with cache.learning():
            self.wait(seconds)
            cache.read("a")
            then()


@pytest.fixture
def disk(tmp_path, monkeypatch):
    return Disk(tmp_path / "c", monkeypatch)


TICKS_NS = [1, 4_000_000, SECOND_NS, 2 * SECOND_NS]


@pytest.mark.parametrize("tick_ns", TICKS_NS)
def test_a_settled_file_is_recalled_until_it_changes(disk, tick_ns):
    disk.tick_ns = tick_ns
    disk.learn()
    assert disk.open().recall("a") == sha(OLD)
    disk.write(NEW)
    assert disk.open().recall("a") is None
    disk.learn()
    assert disk.open().recall("a") == sha(NEW)


@pytest.mark.parametrize("tick_ns", TICKS_NS)
@pytest.mark.parametrize("seconds", [0, 0.001, 0.9, 1.9, 2.1])
def test_an_edit_just_after_hashing_is_never_missed(disk, tick_ns, seconds):
    def edit_and_linger():
        disk.write(NEW)
        disk.wait(60)

    disk.tick_ns = tick_ns
    disk.learn(seconds, edit_and_linger)
    assert disk.open().recall("a") in (None, sha(NEW))


def test_an_edit_during_hashing_is_never_missed(disk, monkeypatch):
    def hash_then_edit(file):
        digest = sha(file.read())
        disk.write(NEW)
        disk.wait(60)
        return digest

    monkeypatch.setattr(hashcache, "hash_stream", hash_then_edit)
    disk.learn()
    assert disk.open().recall("a") is None


def test_a_file_that_was_too_new_is_remembered_if_it_settles_before_the_end(disk):
    disk.learn(1)
    assert disk.open().recall("a") is None
    disk.write(NEW)
    disk.learn(1, lambda: disk.wait(4))
    assert disk.open().recall("a") == sha(NEW)


@pytest.mark.parametrize("ctime_is", ["creation", "mtime"])
def test_nothing_is_remembered_where_ctime_does_not_show_changes(disk, ctime_is):
    disk.ctime_is = ctime_is
    disk.wait(60)
    disk.learn()
    assert disk.open().recall("a") is None and not disk.cache_path.exists()


def test_nothing_is_recalled_once_the_file_system_has_forgotten_its_ctimes(disk):
    # Written plainly, a file has the same two times.
    disk.utime(disk.file, ns=(disk.now_ns,) * 2)
    written_ns = disk.now_ns
    disk.learn()
    disk.file.write_bytes(NEW)
    disk.utime(disk.file, ns=(written_ns,) * 2)
    disk.ctime_is = "mtime"
    assert disk.open().recall("a") is None


def test_a_file_on_another_device_is_not_judged_by_this_clock(disk):
    disk.devices[disk.file.stat().st_ino] = 1
    disk.learn()
    assert disk.open().recall("a") is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda own: b"",
        lambda own: own[:-9],
        lambda own: b"\xff" * len(own),
        lambda own: own.replace(sha(OLD).encode(), sha(NEW).encode()),
    ],
)
def test_a_damaged_cache_is_ignored_and_made_again(disk, damage):
    disk.learn()
    disk.cache_path.write_bytes(damage(disk.cache_path.read_bytes()))
    disk.utime(disk.cache_path, ns=(0, 0))
    assert disk.open().recall("a") is None
    disk.learn()
    assert disk.open().recall("a") == sha(OLD)


@pytest.mark.parametrize("blocked", ["hashes", "clock"])
def test_a_cache_that_cannot_be_kept_is_no_fault(disk, blocked):
    disk.cache_path.with_name(blocked).mkdir()
    disk.learn()
    assert disk.open().recall("a") is None and disk.open().read("a") == sha(OLD)


def test_only_learning_writes_and_deleted_files_are_forgotten(disk):
    disk.wait(60)
    assert disk.open().read("a") == sha(OLD) and not list(disk.cache_path.parent.iterdir())
    disk.learn(then=disk.file.unlink)
    assert sha(OLD) not in disk.cache_path.read_text()


def edit_in_place(root):
    before = (root / "a").stat()
    (root / "a").write_bytes(NEW)
    os.utime(root / "a", ns=(before.st_atime_ns, before.st_mtime_ns))


def swap(root):
    (root / "b").replace(root / "a")


def link(root):
    (root / "a").unlink()
    (root / "a").symlink_to("b")


def restore_a_copy(root):
    backup = shutil.copytree(root, root.with_name("backup"))
    edit_in_place(backup)
    shutil.rmtree(root)
    shutil.copytree(backup, root)


@pytest.mark.parametrize("change", [edit_in_place, swap, link, restore_a_copy])
def test_on_the_real_file_system_no_change_of_the_same_size_and_mtime_hides(
    tmp_path, monkeypatch, change
):
    def open_cache():
        return HashCache(root, root / "hashes")

    monkeypatch.setattr(hashcache, "SETTLING_NS", 0)
    (root := tmp_path / "c").mkdir()
    (root / "a").write_bytes(OLD)
    (root / "b").write_bytes(NEW)
    shutil.copystat(root / "a", root / "b")
    with (cache := open_cache()).learning():
        for _ in range(500):
            if cache.read("a") == cache.recall("a"):
                break
            time.sleep(0.01)
    assert open_cache().recall("a") == sha(OLD)
    change(root)
    assert open_cache().recall("a") is None and open_cache().read("a") == sha(NEW)
