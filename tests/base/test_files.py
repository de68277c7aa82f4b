import pytest

from lagwise import LagwiseError
from lagwise._base.files import replacing, write_text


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
