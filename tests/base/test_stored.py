import json

import pytest

from lagwise import LagwiseError
from lagwise.storage.envelope import load, save

CONTENT = {"name": "né", "ar": [0.1, 1e-300, -0.0], "n": 3, "index": None}


@pytest.fixture
def path(tmp_path):
    save(tmp_path / "fit.json", "fit", CONTENT)
    return tmp_path / "fit.json"


def test_content_survives_saving_and_reformatting(path):
    assert load(path, {"fit": dict}) == CONTENT
    path.write_text(json.dumps(json.loads(path.read_text()), indent=2, sort_keys=True))
    assert load(path, {"fit": dict}) == CONTENT


def test_keys_that_json_turns_into_text_keep_the_checksum_valid(path):
    save(path, "fit", {"lags": {2: 0.5, 12: 0.1}})
    assert load(path, {"fit": dict}) == {"lags": {"2": 0.5, "12": 0.1}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "newer lagwise"),
        ({"format": "lagwise.unknown"}, "newer lagwise"),
        ({"version": "1"}, "its format version is '1'"),
        ({"format": "lagwise.baseline"}, "holds a saved baseline. Give a saved fit"),
        ({"format": "other"}, "not a file that lagwise saved"),
        ({"content": {**CONTENT, "n": 4}}, "checksum does not match"),
    ],
)
def test_a_changed_file_is_explained(path, change, message):
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(LagwiseError, match=message):
        load(path, {"fit": dict})


@pytest.mark.parametrize("content", [b"", b'{"format": "lagwise.fit", "ver', b"\xff\x00\xfe", b"[1]"])
def test_other_files_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(LagwiseError, match="is damaged"):
        load(path, {"fit": dict})


def test_content_that_the_reader_cannot_use_is_damage(path):
    with pytest.raises(LagwiseError, match=r"damaged \(KeyError: 'ma'\)"):
        load(path, {"fit": lambda content: content["ma"]})


def test_a_missing_file_is_explained(tmp_path):
    with pytest.raises(LagwiseError, match=r"Cannot read .*No such file"):
        load(tmp_path / "absent.json", {"fit": dict})
