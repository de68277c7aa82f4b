"""`lagwise read`: a file's series as tidy CSV."""

from lagwise.cli.groups import grouped
from lagwise.cli.options import SeriesOutput
from lagwise.cli.places import STANDARD, check_places
from lagwise.cli.source import File, SourceOptions, load
from lagwise.storage.tables import write_table


@grouped
def command(file: File, source: SourceOptions, output: SeriesOutput = STANDARD) -> None:
    """Print a file's series as tidy time,value CSV.

    Dates are ISO 8601, and a missing value is an empty field. Notes on standard error say how the file was understood.

    \b
    Examples:
      lagwise read example:elnino --from 2009
      lagwise read cases.csv --series Ghana --cumulative --output ghana.csv
    """
    check_places({"--output": output}, {"the input": file})
    write_table(output, load(file, source).y.to_frame("value"))
