"""The example series that ship with the package."""

import pandas as pd

from lagwise.reading.pipeline import read


def example(name: str) -> "pd.Series[float]":
    """A public-domain series to try things on. Any command takes it as the FILE `example:NAME`.

    "sunspots": yearly sunspot numbers, 1700 to 2008, from NOAA's National Geophysical Data Center.
    "elnino": monthly sea surface temperature in the Nino 1+2 region of the Pacific, in degrees Celsius, 1950 to
    2010, from NOAA's National Weather Service (ERSST.V3B). Both are as the statsmodels project distributes them.
    """
    return read(f"example:{name}")
