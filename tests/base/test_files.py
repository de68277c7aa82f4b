from pathlib import Path

import pytest

from lagwise import LagwiseError
from lagwise._base.files import is_stream, refuse_unwritable, replacing, write_text


def test_a_failure_leaves_the_old_file_and_no_scratch(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")

    def fail_halfway():
        with replacing(target) as scratch:
            assert scratch.suffix == ".csv"
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(LagwiseError, match=r"Cannot write .*out\.csv: No space left"):
        fail_halfway()
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_replacing_keeps_the_mode_and_a_link(tmp_path):
    target, link = tmp_path / "out.csv", tmp_path / "link.csv"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    write_text(link, "né\n")
    assert link.is_symlink()
    assert target.read_bytes() == "né\n".encode()
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "message"),
    [("", "it is a folder"), ("absent/out.csv", "does not exist"), ("x" * 300, "Cannot write"), ("a\0", "file name")],
)
def test_bad_places_are_explained(tmp_path, name, message):
    with pytest.raises(LagwiseError, match=message):
        write_text(tmp_path / name, "text")
    assert not list(tmp_path.iterdir())


def test_a_place_must_be_a_name():
    with pytest.raises(LagwiseError, match="must be a file name, not 3"):
        write_text(3, "text")


def test_a_read_only_file_is_refused(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    target.chmod(0o444)
    with pytest.raises(LagwiseError, match="the file is read-only"):
        write_text(target, "new")
    assert target.read_text() == "old"


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="open streams have no names here")
def test_an_open_stream_is_written_through(tmp_path):
    log, link = tmp_path / "log", tmp_path / "link"
    log.write_text("old\n")
    with log.open("a") as stream:
        link.symlink_to(f"/dev/fd/{stream.fileno()}")
        refuse_unwritable(link)
        write_text(link, "new\n")
        assert is_stream(link)
    assert log.read_text() == "old\nnew\n"
    assert not is_stream(log)
