import json
import re

import numpy as np
import pytest

import lagwise as lw
from lagwise import LagwiseError
from lagwise.storage.envelope import Format, load, save

FIT = Format("fit", 2, lambda content, version: content)
CONTENT = {"name": "né", "ar": [0.1, 1e-300, -0.0], "n": 3, "index": None}


@pytest.fixture
def path(tmp_path):
    save(tmp_path / "fit.json", FIT, CONTENT)
    return tmp_path / "fit.json"


def test_content_survives_saving_and_reformatting(path):
    assert load(path, FIT) == CONTENT
    path.write_text(json.dumps(json.loads(path.read_text()), indent=2, sort_keys=True))
    assert load(path, FIT) == CONTENT


def test_keys_that_json_turns_into_text_keep_the_checksum_valid(path):
    save(path, FIT, {"lags": {2: 0.5, 12: 0.1}})
    assert load(path, FIT) == {"lags": {"2": 0.5, "12": 0.1}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "newer lagwise"),
        ({"version": "1"}, "its format version is '1'"),
        ({"format": "lagwise.baseline"}, "holds a saved baseline. Give a saved fit"),
        ({"format": "other"}, "not a file that lagwise saved"),
        ({"content": {**CONTENT, "n": 4}}, "checksum does not match"),
    ],
)
def test_a_changed_file_is_explained(path, change, message):
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(LagwiseError, match=message):
        load(path, FIT)


@pytest.mark.parametrize("content", [b"", b'{"format": "lagwise.fit", "ver', b"\xff\x00\xfe", b"[1]"])
def test_other_files_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(LagwiseError, match="is damaged"):
        load(path, FIT)


def test_content_that_the_reader_cannot_use_is_damage(path):
    with pytest.raises(LagwiseError, match=r"damaged \(KeyError: 'ma'\)"):
        load(path, Format("fit", 2, lambda content, version: content["ma"]))


def test_a_missing_file_is_explained(tmp_path):
    with pytest.raises(LagwiseError, match=r"Cannot read .*No such file"):
        load(tmp_path / "absent.json", FIT)


def test_a_reader_is_told_the_version_of_the_file(path):
    assert load(path, Format("fit", 3, lambda content, version: version)) == 2


@pytest.mark.parametrize("make", [lambda y: lw.fit(y, (1, 0, 0), transform="log"), lw.select])
def test_whole_numbers_may_lose_their_point(make, path):
    model = make(np.random.default_rng(0).poisson(50, 40).astype(float))
    model.save(path)
    text, changes = re.subn(r"(?<=\d)\.0(?=[],}])", "", path.read_text())
    path.write_text(text)
    assert changes >= 40
    assert lw.load(path).forecast(3).table().equals(model.forecast(3).table())


def test_a_comment_is_named(path):
    path.write_text("// my model\n" + path.read_text())
    with pytest.raises(LagwiseError, match="line 1 has a comment"):
        load(path, FIT)
