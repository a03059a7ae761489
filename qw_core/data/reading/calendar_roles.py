"""Which date columns begin and end a life."""

from __future__ import annotations

from qw_core.data.reading.columns import Column
from qw_core.data.reading.layout import Calendar
from qw_core.data.reading.pool import Pool

_ENDINGS = ("failure", "suspension", "removed", "seen")


def take_clocks(pool: Pool) -> dict[Column, Column]:
    """Pair each date with the time of day beside it, as maintenance systems export them."""
    clocks = {}
    for date, after in zip(pool.columns, pool.columns[1:], strict=False):
        is_duration = after.header.unit or after.has("other") or "dura" in after.header.words
        if date.kind == "date" and after.is_clock and after in pool.unused and not is_duration:
            clocks[date] = after
    pool.taken.update(clocks.values())
    return clocks


def find_calendar(pool: Pool, clocks: dict[Column, Column]) -> Calendar:
    def tagged(*tags: str, unless: tuple[str, ...] = ()) -> list[Column]:
        blank = [column for column in pool.free("empty") if column.has("date", "removed")]
        return [c for c in pool.free("date") + blank if c.has(*tags) and not c.has(*unless)]

    starts = (
        tagged("installed", unless=("failure", "removed", "seen"))
        or tagged("start", unless=(*_ENDINGS, "other"))
        or tagged("entry", unless=_ENDINGS)
        or tagged("made", unless=_ENDINGS)
    )
    pool.pick("start", starts, "Which date did each unit's life start on?")
    pool.pick("entry", tagged("entry"), "Which date did observation of each unit begin on?")
    failures = tagged("failure", unless=("removed", "suspension", "seen"))
    onsets = [column for column in failures if column.has("start")]
    pool.pick("failures", onsets or failures, "Which column holds the failure dates?")
    ends = tagged("removed") or tagged("end", unless=("seen", "other", "failure"))
    ends = ends or [column for column in tagged("failure") if column.has("suspension", "seen")]
    if not ends and not pool.roles.get("failures"):
        ends = [c for c in tagged("incident") if not c.header.words.startswith(("last", "prev"))]
    pool.pick("end", ends, "Which date did each unit's life end on?")
    pool.pick("suspensions", tagged("suspension", "seen"), "When was each unit last seen running?")

    unnamed = [c for c in pool.free("date") if not c.has(*_ENDINGS, "made", "installed", "other")]
    has_end = any(pool.roles.get(role) for role in ("end", "failures", "suspensions"))
    if not has_end and "start" not in pool.roles and len(unnamed) == 2:
        pool.assign("start", min(unnamed, key=lambda column: column.has_gaps))
    elif has_end or len(unnamed) > 1:
        pool.pick("start", unnamed, "Which date did each unit's life start on?")
    if not has_end:
        ends = [column for column in unnamed if column in pool.unused]
        pool.pick("end", ends, "Which date did each unit's life end on?")
    start, end, failure, suspension = map(
        pool.roles.get, ("start", "end", "failures", "suspensions")
    )
    return Calendar(start, end, failure, suspension, clocks)
