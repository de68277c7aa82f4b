import numpy as np
import pytest

from lagwise import LagwiseError
from lagwise._base.arguments import finite, one_of, probability, truth, whole


@pytest.mark.parametrize("value", [12, 12.0, np.int8(12), np.float64(12), np.float32(12)])
def test_whole_numbers_of_any_type_become_ints(value):
    assert repr(whole("lags", value)) == "12"


@pytest.mark.parametrize("value", [True, np.True_, 1.5, "3", None, np.nan, np.inf, -1, 1001, [1]])
def test_other_values_are_not_whole(value):
    with pytest.raises(LagwiseError, match="lags must be a whole number from 0 to 1,000, not "):
        whole("lags", value, 0, 1000)


@pytest.mark.parametrize("value", [True, "1", None, np.nan, 10**400, 1j, 0])
def test_other_values_are_not_positive_and_finite(value):
    with pytest.raises(LagwiseError, match="rate must be a positive, finite number"):
        finite("rate", value, positive=True)


def test_a_percentage_gets_its_remedy():
    with pytest.raises(LagwiseError, match=r"not 80\. Write 0\.8 for 80%"):
        probability("level", 80)


def test_choices_are_listed():
    with pytest.raises(LagwiseError, match="of must be one of 'acf', 'psi', not 'pi'"):
        one_of("of", "pi", ["acf", "psi"])


def test_booleans_of_any_type_and_0_and_1_are_truth_values():
    assert [truth("backlog", value) for value in (True, np.False_, 0, np.int8(1))] == [True, False, False, True]


@pytest.mark.parametrize("value", ["no", "", None, 2, 0.5, [True], np.array([True, False])])
def test_other_values_are_not(value):
    with pytest.raises(LagwiseError, match="backlog must be True or False, not "):
        truth("backlog", value)
