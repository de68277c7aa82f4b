import gzip
import io
import struct
import sys
import wave

import numpy as np
import pandas as pd
import pytest
from scipy.io import wavfile

from lagwise import LagwiseError, LagwiseWarning
from lagwise.reading.signals.opening import open_signal
from lagwise.reading.signals.signal import series_signal, with_rate

NAN = np.nan


def values(signal):
    return np.concatenate(list(signal.blocks))


class Trickle(io.RawIOBase):
    """A pipe that gives three bytes at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:3])


@pytest.fixture(params=["file", "gzip", "pipe", "gzip pipe"])
def opened(request, tmp_path, monkeypatch):
    def open_bytes(data, **options):
        data = data.encode() if isinstance(data, str) else data
        data = gzip.compress(data) if "gzip" in request.param else data
        if "pipe" in request.param:
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(data))))
            return open_signal("-", **options)
        (tmp_path / "signal").write_bytes(data)
        return open_signal(tmp_path / "signal", **options)

    return open_bytes


@pytest.mark.parametrize(
    ("text", "options", "expected", "rate"),
    [
        ("1\n2.5\n-3e0", {}, [1, 2.5, -3], None),
        ("\ufeffdrive end (g)\r\n1\r\n\r\nNA\r\n4\r\n", {}, [1, NAN, NAN, 4], None),
        ('# a, comment\n\nx\r1\r""\r# another\r3\r', {}, [1, NAN, 3], None),
        ("time,x\n0,5\n0.5,6\n1,\n1.5,8\n\n", {}, [5, 6, NAN, 8], 2),
        ("0.00 5\n0.25   3\n0.50 7\n1.25 2\n", {}, [5, 3, 7, NAN, NAN, 2], 4),
        ('"Time (ms)";"x"\n0;"5"\n1;3\n2;7\n', {}, [5, 3, 7], 1000),
        ("t_µs\tx\ty\n0\t5\t1\n20\t3\t2\n40\t7\t3\n", {"column": "y"}, [1, 2, 3], 50_000),
        (",x\n0,5\n1,3\n2,7\n", {}, [5, 3, 7], None),
        (",time,x\n0,0,5\n1,0.1,3\n2,0.2,7\n", {}, [5, 3, 7], 10),
        ("x,clock\n5,0\n3,1\n7,2\n", {"time": "clock"}, [5, 3, 7], 1),
        ("time,x\n0,5\n0,3\n9,7\n", {"time": "none"}, [5, 3, 7], None),
        ("1,9\n2,8\n3,7\n", {"column": 1}, [1, 2, 3], None),
        ("when,x,site\n2024-01-01T00:00:00.00Z,5,a\n2024-01-01T00:00:00.01Z,3,a\n", {}, [5, 3], 100),
    ],
)
def test_plain_text(opened, text, options, expected, rate):
    signal = opened(text, **options)
    np.testing.assert_array_equal(values(signal), expected)
    assert signal.rate == rate


@pytest.mark.parametrize(
    ("rate", "digits", "origin"), [(48_000, 6, 0), (48_000, 5, 0), (25_600, 6, 1.7e9), (44_100, 9, 3)]
)
def test_rounded_times_give_the_round_rate(tmp_path, rate, digits, origin):
    y = np.random.default_rng(0).standard_normal(20_000)
    kept = np.delete(np.arange(len(y)), range(15_000, 15_007))
    np.savetxt(tmp_path / "s.csv", np.c_[origin + kept / rate, y[kept]], f"%.{digits}f,%.17g")
    signal = open_signal(tmp_path / "s.csv")
    y[15_000:15_007] = NAN
    assert signal.rate == rate
    np.testing.assert_allclose(values(signal), y, atol=1e-15)


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", ", "])
@pytest.mark.parametrize("odd", ["5{}NaN", "5{}null", "5{}NULL", "5{}NA # broken", "", "# paused"])
def test_long_tables_follow_the_same_rules_as_short_ones(tmp_path, separator, odd):
    lines = [f"{k - 1500}{separator}{k % 7}" for k in range(3000)]
    lines[1505] = odd.format(separator)
    (tmp_path / "s.txt").write_bytes("\r\n".join(lines).encode())
    expected = np.where(np.arange(3000) == 1505, NAN, np.arange(3000) % 7)
    np.testing.assert_array_equal(values(open_signal(tmp_path / "s.txt")), expected)


@pytest.mark.parametrize("odd", ["2000", "2000,1,1", "2000,x", ",1", '2000,"?'])
def test_a_bad_line_of_a_long_table_is_named(tmp_path, odd):
    lines = [f"{k},{k % 7}" for k in range(3000)]
    lines[2000] = odd
    (tmp_path / "s.txt").write_text("\n".join(lines))
    with pytest.raises(LagwiseError, match="Line 2,001 of"):
        values(open_signal(tmp_path / "s.txt"))


def test_a_long_table_with_dates(tmp_path):
    y = pd.Series(np.arange(3000) % 7, pd.date_range("2024-01-01", periods=3000, freq="10ms", tz="UTC"), name="x")
    y.drop(y.index[2000]).to_csv(tmp_path / "s.csv", index_label="time")
    signal = open_signal(tmp_path / "s.csv")
    assert signal.rate == 100
    np.testing.assert_array_equal(values(signal), y.where(y.index != y.index[2000]))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("x\n" + "1\n" * 700 + "oops\n", {}, "Line 702 of .* has 'oops' in place of a number"),
        ("t,x\n" + "".join(f"{k},1\n" for k in range(600)) + "7\n", {}, "Line 602 of .* fields: 1, not 2"),
        ("t,x\n0,1\n1,1\nsoon,1\n", {}, "Line 4 of .* has 'soon' in place of a time"),
        ("t,x\n0,1\n2,1\n1,1\n", {}, "do not increase: at sample 3, 1 s follows 2 s"),
        ("t,x\n" + "".join(f"{min(k, 600 + k % 2)},1\n" for k in range(700)), {}, "at sample 605, 600 s follows 601 s"),
        ("t,x\n0,1\n1,1\n2,1\n1e12,1\n", {}, "leap too far"),
        ("a,b\n3,1\n1,2\n", {}, r"several columns of numbers: \['a', 'b'\]"),
        ("a,b\n3,1\n1,2\n", {"column": "c"}, r"no column 'c'. Give one of \['a', 'b'\], or a number from 1 to 2"),
    ],
    ids=range(9),
)
def test_bad_text(opened, text, options, message):
    with pytest.raises(LagwiseError, match=message):
        values(opened(text, **options))


@pytest.mark.parametrize("at", [300, 900])
def test_a_clock_that_goes_back_once_loses_no_sample_and_dates_the_rest(opened, at):
    times = pd.date_range("2024-10-26", periods=1000, freq="5min") - pd.to_timedelta(1 * (np.arange(1000) >= at), "h")
    signal = opened(pd.Series(np.arange(1000.0), times, name="x").to_csv(index_label="time"))
    assert (list(values(signal)), signal.rate) == (list(range(1000)), 1 / 300)
    assert [signal.date(sample, 1) for sample in range(1000)] == list(times)


@pytest.mark.parametrize("bad", ["oops,1", "700,x", "1e12,1"])
def test_the_samples_before_a_bad_line_are_given(opened, bad):
    blocks, given = opened("t,x\n" + "".join(f"{k},1\n" for k in range(700)) + f"{bad}\n701,1\n").blocks, []
    with pytest.raises(LagwiseError, match=r"701|702"):
        given.extend(map(len, blocks))
    assert sum(given) == 700


def test_a_pipe_that_is_not_a_plain_table_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"Export\nof today\n1\n2\n")))
    with pytest.raises(LagwiseError, match="Cannot stream standard input: line 2 is 'of today'"):
        open_signal("-")


def test_other_tables_go_to_the_general_reader(tmp_path):
    (tmp_path / "s.csv").write_text("day,x\n" + "".join(f"{day} Jan 2024,{day % 3}\n" for day in range(1, 21)))
    signal = open_signal(tmp_path / "s.csv", time="day")
    assert signal.rate == pytest.approx(1 / 86_400)
    np.testing.assert_array_equal(values(signal), np.arange(1, 21) % 3)


def test_the_general_reader_says_that_it_takes_times_as_seconds(tmp_path):
    (tmp_path / "s.csv").write_text("time;x\n0,0;1,5\n0,5;2,5\n1,0;0,5\n")
    signal = open_signal(tmp_path / "s.csv")
    assert list(values(signal)) == [1.5, 2.5, 0.5]
    assert "taken as seconds, give a rate of 2 Hz" in " ".join(signal.notes)


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"1.5\n" * 100_000)[:-20])
    with pytest.raises(LagwiseError, match="damaged or cut short"):
        values(open_signal(tmp_path / "cut.gz"))
    with pytest.raises(LagwiseError, match=r"Cannot read .*absent: No such file"):
        open_signal(tmp_path / "absent")


def wav_bytes(samples):
    wavfile.write(file := io.BytesIO(), 8000, samples)
    return file.getvalue()


@pytest.mark.parametrize(
    ("kind", "scale", "zero"), [("u1", 128, 128), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0), ("f8", 1, 0)]
)
def test_wav_as_scipy_writes_it(opened, kind, scale, zero):
    expected = np.array([[-1, 0.5], [0.25, -0.75], [0, 0.125]])
    data = wav_bytes((expected * scale + zero).astype(kind))
    first = opened(data)
    assert (first.rate, list(values(first))) == (8000, [-1, 0.25, 0])
    assert "has 2 channels, and the first is used" in first.notes[0]
    assert list(values(opened(data, column="2"))) == [0.5, -0.75, 0.125]


def test_wav_of_24_bits(opened):
    numbers = [-(2**23), -1, 0, 1, 2**23 - 1]
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((1, 3, 8000, 0, "NONE", ""))
        writer.writeframes(b"".join(number.to_bytes(3, "little", signed=True) for number in numbers))
    assert list(values(opened(file.getvalue())) * 2**23) == numbers


def chunk(tag, body, size=None):
    return tag + struct.pack("<I", len(body) if size is None else size) + body + b"\0" * (len(body) % 2)


PCM = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16_000, 2, 16))
EXTENSIBLE = chunk(b"fmt ", struct.pack("<HHIIHHHHIH14x", 0xFFFE, 1, 8000, 16_000, 2, 16, 22, 16, 4, 1))
TWO = struct.pack("<hh", 16_384, -8192)
RIFF = b"RIFF\0\0\0\0WAVE"


@pytest.mark.parametrize(
    "data",
    [
        RIFF + chunk(b"LIST", b"x" * 101) + EXTENSIBLE + chunk(b"data", TWO) + chunk(b"id3 ", b"tag"),
        RIFF + PCM + chunk(b"data", TWO, 0xFFFFFFFF),
        RIFF + PCM + chunk(b"data", TWO, 0),
        b"RF64\0\0\0\0WAVE"
        + chunk(b"ds64", struct.pack("<QQQI", 0, 4, 2, 0))
        + PCM
        + chunk(b"data", TWO * 2, 2**32 - 1),
    ],
    ids=["other chunks", "endless", "no size", "RF64"],
)
def test_wav_headers(opened, data):
    assert list(values(opened(data))) == [0.5, -0.25]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (RIFF + PCM[:12], {}, "ends inside its WAV header"),
        (b"RIFF\0\0\0\0AVI ", {}, "not a WAV file"),
        (RIFF + chunk(b"data", TWO), {}, "gives no rate or no channels"),
        (RIFF + PCM.replace(b"\1\0\1\0", b"\7\0\1\0") + chunk(b"data", TWO), {}, "samples of format 7"),
        (RIFF + PCM + chunk(b"data", TWO), {"column": 2}, "channel of .* must be a whole number from 1 to 1, not 2"),
    ],
    ids=range(5),
)
def test_bad_wav(opened, data, options, message):
    with pytest.raises(LagwiseError, match=message):
        opened(data, **options)


def test_a_wav_file_that_is_cut_short_is_read_with_a_warning(opened):
    with pytest.warns(LagwiseWarning, match="cut short: 1 s"):
        assert len(values(opened(RIFF + PCM + chunk(b"data", TWO, 16_004)))) == 2


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([0, 0.5, 1, 2]),
        pd.Index([0, 500, 1000, 2000], name="Time (ms)"),
        pd.to_timedelta([0, 0.5, 1, 2], unit="s"),
        pd.Timestamp("2024-03-01", tz="UTC") + pd.to_timedelta([0, 0.5, 1, 2], unit="s"),
    ],
)
def test_an_index_gives_the_rate_and_the_gaps(index):
    signal = series_signal(pd.Series([1, 2, 3, 4], index))
    np.testing.assert_array_equal(values(signal), [1, 2, 3, NAN, 4])
    assert signal.rate == 2
    with pytest.raises(LagwiseError, match="sampled at 2 Hz by its own account, not at the 3 Hz given"):
        with_rate(signal, 3)
