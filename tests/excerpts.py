"""Output as the manual shows it: whole, or with a line of three dots wherever lines are left out."""

import re
from difflib import SequenceMatcher

GAP = "..."
NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")


def agrees(shown, real):
    """Whether the lines are the same, apart from spacing and the rounding in which the kernel's builds differ."""
    shown, real = ([line for line in lines if line.strip()] for lines in (shown, real))
    reached = {0}  # the places in `real` at which the lines so far can end
    for line in shown:
        if line.strip() == GAP:
            reached = set(range(min(reached), len(real) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(real) and _same_line(line, real[at])}
        if not reached:
            return False
    return len(real) in reached


def refreshed(shown, real):
    """The real lines, with the same parts left out: each run goes from the likest first line to the likest last."""
    runs = [run.strip("\n").splitlines() for run in re.split(r"(?m)^ *\.\.\. *$", "\n".join(shown))]
    lines, at = [], 0
    for number, run in enumerate(runs):
        if number:
            lines.append(GAP)
        if run or len(runs) == 1:
            start = _likest(run[0], real, at, at) if number else 0
            at = len(real) if number == len(runs) - 1 else _likest(run[-1], real, start, start + len(run) - 1) + 1
            lines += real[start:at]
    return lines


def _likest(line, real, start, expected):
    def likeness(at):
        masked = (NUMBER.sub("0", " ".join(each.split())) for each in (line, real[at]))
        return _same_line(line, real[at]), SequenceMatcher(None, *masked).ratio(), -abs(at - expected)

    return max(range(start, len(real)), key=likeness, default=start)


def _same_line(shown, real):
    words = [re.sub(r"\s+|(?<=─)─", "", NUMBER.sub("0", line)) for line in (shown, real)]
    return words[0] == words[1] and all(map(_same_number, NUMBER.findall(shown), NUMBER.findall(real)))


def _same_number(shown, real):
    digits, _, exponent = shown.partition("e")
    if "." not in digits:  # an order, a count or a year
        return shown == real
    last_place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    first, second = (float(each.replace(",", "")) for each in (shown, real))
    return abs(first - second) <= max(1.5 * last_place, 1e-4 * abs(second))
