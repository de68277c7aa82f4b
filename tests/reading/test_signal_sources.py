"""Signals in files of arrays, and collections of records."""

from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.io import savemat

from lagwise import LagwiseError
from lagwise.reading.signals.opening import open_signal
from lagwise.reading.signals.records import date_in, source_of

A, B = np.arange(10.0), np.arange(10.0) ** 2


def read(path, column=None):
    signal = open_signal(path, column)
    return list(np.concatenate(list(signal.blocks))), signal.rate


@pytest.mark.parametrize("table", [np.c_[A, B], np.c_[A, B].T.astype("i2")])
def test_npy_has_its_channels_along_the_shorter_side(tmp_path, table):
    np.save(tmp_path / "s.npy", table)
    assert read(tmp_path / "s.npy", 2) == (list(B), None)
    with pytest.raises(LagwiseError, match=r"several columns of numbers: \[1, 2\]"):
        read(tmp_path / "s.npy")


@pytest.mark.parametrize(("name", "save"), [("s.npy", np.save), ("s.npz", np.savez)])
def test_nothing_is_unpickled(tmp_path, name, save):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    save(tmp_path / name, np.array([Trap(), Trap()]))
    with pytest.raises(LagwiseError, match="it holds pickled objects"):
        read(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("variables", "column", "rate"),
    [
        ({"X097_DE_time": B[:, None], "X097_FE_time": A[:, None], "X097RPM": 1797}, "DE", None),
        ({"bearing": {"gs": B, "sr": 48_828, "load": "270"}}, None, 48_828),
        ({"X097_DE_time": B, "X097_FE_time": A}, "X098_DE_time", None),
        ({"Y": np.array([("force", A), ("vibration", B)], [("Name", "O"), ("Data", "O")])}, "vibration", None),
        ({"t": A / 50, "x": B}, None, 50),
    ],
)
def test_mat(tmp_path, variables, column, rate):
    savemat(tmp_path / "s.mat", variables)
    assert read(tmp_path / "s.mat", column) == (list(B), rate)


def test_mat_of_version_7_3(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "s.mat", "w", userblock_size=512) as file:
        file["x"], file["Fs"] = B[None], [[100.0]]
    with open(tmp_path / "s.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert read(tmp_path / "s.mat") == (list(B), 100)


def test_hdf5_with_its_rate_as_an_attribute(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "s.h5", "w") as file:
        file["rig/x"], file.attrs["sample_rate"] = B, 2000
    assert read(tmp_path / "s.h5") == (list(B), 2000)


def test_tdms(tmp_path):
    tdms = pytest.importorskip("nptdms")
    timing = {"wf_increment": 1 / 25_600, "wf_start_time": np.datetime64("2024-05-01T12:00:00", "us")}
    with tdms.TdmsWriter(tmp_path / "s.tdms") as writer:
        writer.write_segment([tdms.ChannelObject("rig", name, y, timing) for name, y in (("ai0", A), ("ai1", B))])
    assert read(tmp_path / "s.tdms", "ai1") == (list(B), pytest.approx(25_600))
    assert open_signal(tmp_path / "s.tdms", 1).start == datetime(2024, 5, 1, 12, tzinfo=UTC)


def test_uff(tmp_path):
    places = {"rsp_node": 1, "rsp_dir": 1, "ref_node": 1, "ref_dir": 1, "orddenom_spec_data_type": 0}
    response = {"type": 58, "binary": 0, "func_type": 1, "data": B, "x": A / 1000, "abscissa_spacing": 1, **places}
    response["id3"] = "01-May-24 12:30:00"
    pytest.importorskip("pyuff").UFF(str(tmp_path / "s.uff")).write_sets([response], "add")
    assert open_signal(tmp_path / "s.uff").start == datetime(2024, 5, 1, 12, 30)
    assert read(tmp_path / "s.uff") == (list(B), pytest.approx(1000))


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat", ".tdms", ".uff"])
@pytest.mark.parametrize("content", [b"", b"1.5\n" * 100])
def test_a_damaged_file_is_refused(tmp_path, suffix, content):
    (tmp_path / f"s{suffix}").write_bytes(content)
    with pytest.raises(LagwiseError, match=rf"s\{suffix}"):
        read(tmp_path / f"s{suffix}")


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("2004.02.12.10.32.39", datetime(2004, 2, 12, 10, 32, 39)),
        ("sensor-20130307T015746Z.mat", datetime(2013, 3, 7, 1, 57, 46)),
        ("pump 7 2024-05-01_12-30.wav", datetime(2024, 5, 1, 12, 30)),
        ("2024_05_01_ch2.csv", datetime(2024, 5, 1)),
        ("pump_1714564800.wav", datetime(2024, 5, 1, 12, tzinfo=UTC)),
        ("acc_00001.csv", None),
        ("serial_20241399.csv", None),
    ],
)
def test_dates_in_names(name, date):
    assert date_in(name) == date


def test_a_folder_is_in_order_of_the_dates_within_or_else_of_name(tmp_path):
    def names():
        return [record.name for record in source_of(tmp_path, None, None).records]

    for name in ("run10.csv", "run9.csv", ".hidden.csv"):
        (tmp_path / name).write_text("1\n2\n")
    assert names() == ["run9.csv", "run10.csv"]
    for name, day in ("run10.csv", 1), ("run9.csv", 2):
        (tmp_path / name).write_text(f"time,x,y\n2024-05-0{day} 00:00:00,1,2\n2024-05-0{day} 00:00:01,2,1\n")
    assert names() == ["run10.csv", "run9.csv"]


@pytest.mark.parametrize("y", [[1, 2, 3], ["1", "2", "3"], [[1], [2], [3]]])
def test_a_list_of_numbers_is_one_record(y):
    source = source_of(y, None, None)
    assert (source.several, list(next(source.open(source.records[0]).blocks))) == (False, [1, 2, 3])
