"""The example series that ship with the package."""

from lagwise._base.deferred import Series
from lagwise.reading.pipeline import read


def example(name: str) -> Series:
    """A public-domain series to try things on. Any command takes it as the FILE `example:NAME`.

    "sunspots": yearly sunspot numbers, 1700 to 2008, from NOAA's National Geophysical Data Center.
    "elnino": monthly sea surface temperature in the Nino 1+2 region of the Pacific, in degrees Celsius, 1950 to
    2010, from NOAA's National Weather Service (ERSST.V3B). Both are as the statsmodels project distributes them.

    Returns:
        The series, with its dates.

    Raises:
        LagwiseError: If there is no example of that name.

    Example:
        >>> import lagwise as lw
        >>> y = lw.example("sunspots")
        >>> len(y), y.index[0].year
        (309, 1700)
    """
    return read(f"example:{name}")
