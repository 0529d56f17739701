"""ICGEM's time-variable rows at an epoch: gfct + trnd (t - t0) + Σ asin sin 2π(t - t0)/p + acos cos 2π(t - t0)/p."""

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.errors import with_advice
from grs80.geopotential.formats._epochs import as_date, from_icgem
from grs80.geopotential.formats._rows import AT_EPOCH, COSINE, SINE, TREND, Rows, refuse_row


def check_last_coefficient(rows: Rows, tails: Array) -> None:
    """Catch a cut among the last coefficient's rows: it has fewer than the one before, and ends unlike those before."""
    ends = np.flatnonzero(np.r_[True, np.diff(rows.keys()) != 0, True])[-4:]
    if len(ends) < 4 or not rows.kind[ends[1] - 1 :].all():
        return
    lengths = np.diff(ends).tolist()
    last_rows = [(rows.kind[end - 1], *tails[end - 1 - rows.n.size, 2:]) for end in ends[1:]]
    if lengths[1] > lengths[2] and (lengths[0] == lengths[1] or last_rows[0] == last_rows[1] != last_rows[2]):
        raise ContentError(f"line {rows.line[-1]}: cut short among the rows of degree {rows.n[-1]}, order {rows.m[-1]}")


def at_epoch(rows: Rows, tails: Array, with_intervals: bool, epoch: float | None) -> Rows:
    """The rows that hold at the epoch, each as its share of its coefficient then."""
    if epoch is None:
        raise with_advice(ContentError("the model varies with time: "), python="pass an epoch", shell="add --epoch")
    periodic, base = rows.kind >= COSINE, rows.kind == AT_EPOCH
    # Errors come in pairs before the dates and the period.
    spare = tails[:, 0] - periodic - (2 if with_intervals else base)
    refuse_row(rows, (spare < 0) | (spare % 2 == 1), "has too few or too many numbers")
    period = np.where(periodic, tails[:, 3], 1)
    refuse_row(rows, ~(period > 1e-6), "has no positive period")
    coefficients, which = np.unique(rows.keys(), return_inverse=True)
    if with_intervals:
        start, end = (from_icgem(np.where(periodic, tails[:, k], tails[:, k + 1])) for k in (1, 2))
        refuse_row(rows, ~(start <= end), "has no valid interval of dates")
        holds = (start <= epoch) & (epoch < end)
    else:
        dates = np.full(coefficients.size, np.nan)
        dates[which[base]] = from_icgem(tails[base, 3])
        start, end, holds = dates[which], dates[which], np.ones(which.size, bool)
        refuse_row(rows, np.isnan(start), "has no gfct row with a valid date")
    covered = np.zeros(coefficients.size, bool)
    covered[which[holds & base]] = True
    if not covered.all():
        own = which == np.argmin(covered)
        span = start[own].min(), end[own].max()
        raise ContentError(
            f"the epoch {epoch:.3f} is outside every interval of degree {rows.n[own][0]}, order {rows.m[own][0]}, "
            f"which is valid from {as_date(span[0])} to {as_date(span[1])}"
        )
    phase = 2 * np.pi * (epoch - start) / period
    kinds = [rows.kind == kind for kind in (TREND, COSINE, SINE)]
    factor = np.select(kinds, [epoch - start, np.cos(phase), np.sin(phase)], 1)
    return rows._replace(c=rows.c * factor, s=rows.s * factor).where(holds)
