import io

import awkward
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, rcParams
from matplotlib.figure import Figure

import lagwise as lw
from lagwise.display.figures.style import PlainNumbers

pytestmark = pytest.mark.filterwarnings("error")
NOISE = lw.ARMA([0.6]).simulate(60, seed=1)


def drawn(result, panel=None, **options):
    axes = Figure().subplots()
    lw.plot(result, panel=panel, ax=axes, **options)
    return axes


def mark(axes, label):
    handles, labels = axes.get_legend_handles_labels()
    return handles[labels.index(label)]


def heights(band):
    return band.get_paths()[0].vertices[:, 1]


def dots(axes):
    return next(line for line in axes.lines if line.get_marker() == "o")


def test_a_process_shows_the_textbook_ar1():
    process = lw.ARMA([0.5])
    assert dots(drawn(process, "acf", lags=5)).get_ydata() == pytest.approx(0.5 ** np.arange(6))
    assert dots(drawn(process, "pacf", lags=3)).get_xydata() == pytest.approx(np.array([[1, 0.5], [2, 0], [3, 0]]))
    frequencies, density = drawn(process, "spectrum").lines[0].get_data()
    assert density == pytest.approx(1 / (1.25 - np.cos(2 * np.pi * frequencies)))


def test_a_sharp_peak_is_not_missed():
    process = lw.ARMA([2 * 0.99999 * np.cos(1), -(0.99999**2)])
    assert drawn(process, "spectrum").get_ylim()[1] > process.spectrum([1 / (2 * np.pi)])[0]


def test_the_modes_add_up_to_the_dots():
    axes = drawn(lw.ARMA([0.5], seasonal_ar=[0.6], period=12).closed_form("acf"))
    handles, labels = axes.get_legend_handles_labels()
    assert (labels[0], labels[-1]) == ("Total", "5 others")
    assert "Cycle of 12" in labels
    assert sum(line.get_ydata() for line in handles[1:]) == pytest.approx(handles[0].get_ydata(), abs=1e-12)


def test_a_unit_root_leaves_the_roots_with_their_multiplicity():
    (axes,) = lw.plot(lw.ARMA([2, -1])).axes
    assert mark(axes, "AR").get_xydata().tolist() == [[1, 0], [1, 0]]
    assert [text.get_text() for text in axes.texts] == ["×2"]


def test_a_correlogram_has_the_band_of_white_noise():
    axes = drawn(lw.acf(NOISE, 10))
    assert abs(heights(mark(axes, "White noise, 95%"))) == pytest.approx(1.959964 / 60**0.5)
    assert dots(axes).get_ydata() == pytest.approx(lw.acf(NOISE, 10)[1:])


def test_a_periodogram_names_its_peak():
    axes = drawn(lw.periodogram(np.sin(np.arange(60) * np.pi / 3) * 50 + NOISE))
    assert float(axes.texts[0].get_text()) == pytest.approx(6, abs=0.01)


def test_a_fit_is_laid_over_its_data():
    fit = lw.fit(NOISE, order=(1, 0, 0))
    assert mark(drawn(fit, "acf", lags=4), "Model").get_ydata() == pytest.approx(fit.process.ar[0] ** np.arange(1, 5))
    frequencies, ordinates = mark(drawn(fit, "spectrum"), "Periodogram").get_data()
    assert ordinates == pytest.approx(abs(np.exp(-2j * np.pi * np.outer(frequencies, range(60))) @ NOISE) ** 2 / 60)
    assert mark(drawn(fit.check(), "normality"), "Residuals").get_ydata().tolist() == sorted(fit.standardised_residuals)


def test_the_fan_is_the_forecast_on_its_dates():
    forecast = awkward.analysis().forecast
    axes, (lower, upper) = drawn(forecast, level=0.9), forecast.interval(0.9)
    assert mark(axes, "Median").get_xdata() == pytest.approx(dates.date2num(forecast.median.index))
    assert mark(axes, "Median").get_ydata() == pytest.approx(forecast.median.to_numpy())
    assert set(heights(mark(axes, "90%"))) == {*lower, *upper}


def test_counts_are_not_drawn_below_zero():
    analysis = lw.analyze(np.random.default_rng(1).poisson(0.5, 50), (0, 0, 0))
    assert heights(mark(drawn(analysis), "95%")).min() == 0


def test_a_band_that_explodes_is_cut_and_says_so():
    fit = lw.fit(np.exp(NOISE), order=(0, 1, 0), transform="log")
    axes = drawn(fit.forecast(100))
    assert axes.get_ylim()[1] < 1e-3 * fit.forecast(100).interval()[1].max()
    assert axes.texts[0].get_text().startswith("The band is cut off")


@pytest.mark.parametrize("value", [0.0, 5.0])
def test_a_constant_series_does_not_magnify_rounding(value):
    (axes,) = lw.plot(lw.analyze([value] * 30, (0, 0, 0))).axes
    assert axes.get_ylim() == (value - 1, value + 1)
    assert not axes.collections


def test_a_million_points_keep_a_spike_a_lone_value_and_a_single_gap():
    values = np.random.default_rng(1).normal(size=10**6)
    values[400_000:430_000] = values[900_000] = np.nan
    values[415_000], values[700_001] = 3, 25
    axes = drawn(lw.fit(values, order=(0, 0, 0)).forecast(1), "series")
    assert len(axes.lines[0].get_xdata()) < 2000
    assert [700_001, 25] in axes.lines[0].get_xydata().tolist()
    assert dots(axes).get_xydata().tolist() == [[415_000, 3]]
    strip = mark(axes, "Missing").get_path()
    assert [strip.contains_point((x, 0.02)) for x in (410_000, 600_000, 900_000)] == [True, False, True]


def test_outliers_are_dated():
    axes = drawn(awkward.analysis(), "residuals")
    assert dates.date2num(awkward.series().index[awkward.SPIKE]) in mark(axes, "Outlier").get_xdata()
    assert axes.texts[0].get_text() == awkward.analysis().check.outliers[0].time


def test_a_backtest_draws_each_forecast_where_its_outcomes_are():
    backtest = awkward.analysis().backtest
    points = np.vstack([line.get_xydata() for line in drawn(backtest).lines if line.get_markevery()])
    expected = np.column_stack([dates.date2num(backtest.table["time"]), backtest.table["median"]])
    assert sorted(points.tolist()) == sorted(expected.tolist())
    assert mark(drawn(backtest, "errors"), "Naive").get_ydata().tolist() == backtest.by_step["naive_mae"].tolist()


def test_the_bars_of_a_choice_hold_all_the_weight():
    choice = lw.select(NOISE)
    axes = drawn(choice, "candidates")
    assert sum(bar.get_width() for bar in axes.patches) == pytest.approx(1)
    assert axes.texts[0].get_text() == choice.candidates["model"].iloc[0]


@pytest.mark.parametrize(
    ("index", "first", "label"),
    [
        (pd.date_range("1970-01-02", periods=60, freq="h", tz="Etc/GMT-6"), 0.75, ""),
        (pd.period_range("1970-02", periods=60, freq="M"), 31, ""),
        (pd.period_range("1200", periods=60, freq="Y"), 1200, ""),
        (pd.to_timedelta(np.arange(1, 61), unit="min"), 60, "Seconds"),
        (pd.RangeIndex(1900, 1960), 1900, ""),
        (pd.date_range("2020", periods=60, freq="ns"), 0, "Step"),
        (pd.Index([f"run {i}" for i in range(60)]), 0, "Step"),
    ],
)
def test_the_time_axis_is_the_series_own_where_it_can_be(index, first, label):
    axes = drawn(lw.fit(pd.Series(NOISE, index), order=(0, 0, 0)).forecast(3))
    assert (axes.lines[0].get_xdata()[0], axes.get_xlabel()) == (first, label)


@pytest.mark.parametrize(
    ("ticks", "texts"),
    [
        ([-0.25, 0, 0.25], ["−0.25", "0.00", "0.25"]),
        ([0, 1_000_000], ["0", "1,000,000"]),
        ([0, 2.5e-9], ["0", "2.5e−9"]),
        ([1e12, 1e12 + 1], ["1,000,000,000,000", "1,000,000,000,001"]),
    ],
)
def test_ticks_read_alone(ticks, texts):
    assert PlainNumbers().format_ticks(ticks) == texts


def test_a_name_is_not_read_as_mathematics():
    figure = lw.plot(lw.acf(awkward.series().rename("$x_{$ and $y$\x1b")))
    figure.savefig(io.BytesIO(), format="svg")  # mathtext would raise here
    assert figure.get_suptitle().startswith("$x_{$ and $y$\\x1b")
    assert lw.plot(awkward.analysis(), panel="roots").get_suptitle().startswith(awkward.NAME)


def test_a_letter_that_the_font_lacks_comes_from_another():
    figure = lw.plot(lw.acf(awkward.series().rename("\N{MATHEMATICAL SCRIPT CAPITAL A}"), 3))
    figure.savefig(io.BytesIO(), format="svg")  # a missing glyph would warn; Matplotlib's own STIX fonts have this one
    assert len(figure.texts[0].get_fontfamily()) == 2


def test_panels_come_in_the_order_asked_for():
    figure = lw.plot(lw.ARMA([0.5]), panel=["psi", "acf"])
    assert [axes.get_title("left") for axes in figure.axes] == ["Response to a shock", "Autocorrelation"]


def test_own_axes_keep_their_title_and_style():
    figure = Figure()
    axes = figure.subfigures(1, 2)[0].subplots()
    axes.set_title("Mine")
    assert lw.plot(lw.ARMA([0.5]), ax=axes) is figure
    assert axes.get_title() == "Mine"
    assert axes.spines["top"].get_visible()


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_ending_chooses_the_format(tmp_path, name, start):
    lw.plot(lw.ARMA([0.5]), tmp_path / name, panel="acf")
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(self, file, **_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fail)
    (tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(lw.LagwiseError, match="No space left"):
        lw.plot(lw.ARMA(), tmp_path / "a.png", panel="acf")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        ([1, 2, 3], {}, r"not this list\. For a series y, use lagwise\.plot\(lagwise\.analyze"),
        (lw.ARMA(), {"panel": "fan"}, "panel must be one of 'acf', 'pacf', 'spectrum', 'psi', not 'fan'"),
        (lw.ARMA(), {"level": 0.9}, "level does not apply"),
        (lw.ARMA(), {"lags": -1}, "lags must be a whole number"),
        (lw.ARMA(), {"path": "a.jpg"}, r"'a\.jpg'.*\.png, \.svg or \.pdf"),
        (lw.ARMA(), {"panel": ["acf", "pacf"], "ax": Figure().subplots()}, "One Axes holds one panel, not 2"),
        (lw.ARMA(), {"ax": [1]}, "one Matplotlib Axes"),
    ],
)
def test_refusals(result, options, message):
    with pytest.raises(lw.LagwiseError, match=message):
        lw.plot(result, **options)


def test_a_figure_shows_in_a_notebook_without_pyplot_or_global_state():
    before = dict(dict.items(rcParams))
    figure = lw.plot(lw.ARMA([0.5]), panel="acf")
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    assert figure.canvas.manager is None  # pyplot gives one to each figure that it knows
    assert dict(dict.items(rcParams)) == before
