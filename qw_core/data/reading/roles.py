"""From profiled columns to a layout: the times first, then status, counts, entry and labels."""

from __future__ import annotations

from dataclasses import replace

from qw_core.data.reading.calendar_roles import find_calendar, take_clocks
from qw_core.data.reading.columns import Column, as_choices
from qw_core.data.reading.findings import Findings, Question, ReadError, quoted
from qw_core.data.reading.layout import Layout, Series
from qw_core.data.reading.options import EVERY_COLUMN, NO_COLUMN, ReadOptions
from qw_core.data.reading.pool import Pool
from qw_core.data.reading.status import find_status, reads_by_presence
from qw_core.data.reading.status_hints import is_filled_on_failure
from qw_core.data.reading.status_words import State, code_of, state_of
from qw_core.data.reading.tallies import find_tally
from qw_core.data.reading.time_roles import (
    find_named_times,
    find_times_by_contents,
    prefers_dates,
)
from qw_core.data.reading.units import unit_named

_MAX_GROUPS = 50
_LISTS = {"failures": State.FAILED, "suspensions": State.SUSPENDED}


def find_layout(columns: list[Column], options: ReadOptions, findings: Findings) -> Layout:
    pool = Pool(columns, options, findings)
    try:
        layout = _arrange(pool)
        entry = _entry(pool)
        return replace(layout, entry=entry, labels=_labels(pool, layout))
    finally:
        pool.report()


def _arrange(pool: Pool) -> Layout:
    clocks, units = take_clocks(pool), _unit_column(pool)
    told = pool.taken - {pool.roles.get("status")}
    told_dates = not pool.roles.get("time") and any(c.kind == "date" for c in told)
    named = not told_dates and (pool.wants_every or find_named_times(pool) or pool.wants_every)
    if told_dates or (not named and prefers_dates(pool)):
        calendar = find_calendar(pool, clocks)
        status = _status(pool, needed=not (calendar.failure and calendar.failure.has_gaps))
        series = Series(None, status=status, count=_count(pool))
        return Layout("Ages worked out from dates", [series], calendar)
    if not named:
        find_times_by_contents(pool)
    if pool.wants_every:
        return Layout("Every column of numbers is a list of times", _every_column(pool))
    time, start, end = map(pool.roles.get, ("time", "start", "end"))
    if not (time or end or any(map(pool.roles.get, _LISTS))):
        raise ReadError("No column is left to hold the times.", "time_column")
    if not (time or end):
        return Layout("Separate lists of failures and suspensions", _lists(pool), units=units)
    ends = Series(time, None) if time else Series(end, start)
    if tally := find_tally(pool, ends):
        return Layout("Numbers failed and suspended at each time", tally, units=units)
    has_open_ends = ends.start is not None and end is not None and _has_open_ends(end)
    marked = any(cell.endswith("+") for cell in time.present) if time else False
    needed = not (has_open_ends or marked or (ends.start and ends.start.has("bound")))
    status = _status(pool, needed=needed, end=end if has_open_ends else None)
    series = replace(ends, status=status, count=_count(pool))
    description = "A start and an end on each row" if series.start else "One time on each row"
    return Layout(description, [series, *_left_censored(pool)], units=units)


def _has_open_ends(end: Column) -> bool:
    return end.has_gaps or -1 in end.numbers


def _unit_column(pool: Pool) -> Column | None:
    for column in pool.free("text"):
        spelled = column.has("unit") or not any(state_of(code) for code in column.codes)
        named = sum(unit_named(cell) is not None for cell in column.present)
        lone_letters = all(len(cell) == 1 and cell != "h" for cell in column.present)
        if (
            spelled
            and named > 0.8 * len(column.present)
            and (column.has("unit") or not lone_letters)
        ):
            pool.taken.add(column)
            return column
    return None


def _status(pool: Pool, *, needed: bool, end: Column | None = None) -> Column | None:
    if "status" in pool.roles:
        return pool.roles["status"]
    told = pool.options.failure_value is not None or pool.options.suspension_value is not None
    candidates = [c for c in pool.unused if c not in pool.asked_labels or c.kind == "text"]
    status = find_status(candidates, needed=needed or (told and end is None))
    if status and end and status.is_whole and _repeats_open_ends(status, end):
        return None
    if needed and not status:
        status = _failure_detail(pool)
    blank = [
        column
        for column in pool.free("empty")
        if column.has("status") or column.header.words in ("failed", "event")
    ]
    if needed and not status and blank and not blank[0].has("suspension"):
        raise Question(
            f"Column {quoted(blank[0].name)} is empty. Fill it in, unless every unit failed.",
            "status_column",
            {NO_COLUMN: "every unit failed"},
        )
    if told and not status:
        pool.findings.note("There is no status column, so the status values given were not used.")
    return pool.assign("status", status)


def _failure_detail(pool: Pool) -> Column | None:
    """A column filled in only for failures. A failure or claim date is that; others may be."""
    found = [c for c in pool.unused if is_filled_on_failure(c) and reads_by_presence(c)]
    for column in found:
        if column.kind == "date" and (column.has("failure") or "claim" in column.header.words):
            return column
    if not found:
        return None
    raise Question(
        f"Column {quoted(found[0].name)} has a value on only some rows. Which units failed?",
        "status_column",
        {c.name: f"only those with a value in {quoted(c.name)}" for c in found}
        | {NO_COLUMN: "every unit failed"},
    )


def _repeats_open_ends(status: Column, end: Column) -> bool:
    """Codes that only say which ends are open need no explaining."""
    closed = [filled and cell != "-1" for filled, cell in zip(end.filled, end.sample, strict=True)]
    pairs = set(zip(map(code_of, status.sample), closed, strict=True))
    return len(pairs) == len(status.codes)


def _count(pool: Pool) -> Column | None:
    if "count" in pool.roles:
        return pool.roles["count"]
    numbers = [c for c in pool.free("number") if not c.has("other", "at risk", "entry", "time")]
    named = [
        c for c in numbers if c.has("count") and not (c.header.words == "n" and _numbers_rows(c))
    ]
    sure = [column for column in named if not column.has("failure", "suspension")]
    if sure:
        return pool.pick("count", sure, "Which column holds the number of units on each row?")
    possible = named or [
        column
        for column in numbers
        if column.is_whole
        and not column.holds_only(1)
        and not _numbers_rows(column)
        and not column.has("group", "stress", "mode")
        and not column.is_serial
        and _may_count(column, pool)
    ]
    if not possible:
        return None
    third_of_three = not pool.has_headers and len(pool.columns) == 3 and len(pool.taken) == 2
    if third_of_three and (possible[0].could_count or pool.roles.get("start")):
        pool.findings.note(f"{possible[0].name} was read as the number of units on each row.")
        return pool.assign("count", possible[0])
    raise Question(
        f"Does {' or '.join(quoted(c.name) for c in possible[:5])} hold the number of units on "
        "each row?",
        "count_column",
        as_choices(possible) | {NO_COLUMN: "no: each row is one unit"},
    )


def _may_count(column: Column, pool: Pool) -> bool:
    if column.header.words in ("no", "nr") or column.header.text == "#":
        return column.could_count
    if pool.has_headers and not column.header.text and column.index == 0:
        return False  # Row names, as R and pandas write them.
    unknown = not column.header.tags and (0 < min(column.numbers) <= 3 or not pool.has_headers)
    return unknown or column.has("maybe count")


def _numbers_rows(column: Column) -> bool:
    return column.is_index and (len(column.present) > 3 or column.index == 0)


def _entry(pool: Pool) -> Column | None:
    ages = [c for c in pool.free("number") if c.has("entry") and not c.has("identifier", "other")]
    ages = [c for c in ages if not (c.index == 0 and c.is_index and c.header.words == "entry")]
    return pool.pick("entry", ages, "Which column holds the age at which observation began?")


def _lists(pool: Pool) -> list[Series]:
    lists = [
        Series(c, state=state) for role, state in _LISTS.items() if (c := pool.roles.get(role))
    ]
    if len(lists) == 1:
        status = _status(pool, needed=lists[0].state == State.FAILED)
        state = State.UNKNOWN if status else lists[0].state
        lists = [replace(lists[0], status=status, state=state, count=_count(pool))]
        return lists + _left_censored(pool)
    times = [series.time for series in lists if series.time]
    failures, suspensions = times
    scattered = failures.filled != sorted(failures.filled, reverse=True)
    if failures.has_gaps and not suspensions.has_gaps and (scattered or suspensions.has("seen")):
        pool.findings.note(
            f"Each row is one unit: {quoted(suspensions.name)} counts only where "
            f"{quoted(failures.name)} is blank."
        )
        count = _count(pool)
        return [replace(lists[0], count=count), replace(lists[1], count=count, unless=failures)]
    status = None if "status" in pool.roles else find_status(pool.unused, needed=False)
    if status and any(all(row) for row in zip(*(column.filled for column in times), strict=True)):
        wording = "Rows have two times and a status. Which column holds the times?"
        raise Question(wording, "time_column", as_choices(times))
    counts = [c for c in pool.free("number", "empty") if c.has("count", "maybe count")]
    if "count" in pool.roles:
        counts = list(filter(None, [pool.roles["count"]]))
    pool.taken.update(counts)
    paired = [replace(series, count=_count_for(series, times, counts)) for series in lists]
    return paired + _left_censored(pool)


def _count_for(series: Series, times: list[Column], counts: list[Column]) -> Column | None:
    """A list's count column: the one that says so, or is in the same order, or the same length."""
    assert series.time
    tag = "failure" if series.state == State.FAILED else "suspension"
    plain = [column for column in counts if not column.has("failure", "suspension")]
    if said := [column for column in counts if column.has(tag)]:
        return said[0]
    if len(plain) == len(times):
        return plain[sorted(column.index for column in times).index(series.time.index)]
    if not plain:
        return None
    overlap = any(all(row) for row in zip(*(column.filled for column in times), strict=True))
    owner = max(times, key=lambda c: (c.filled == plain[0].filled, c.index == plain[0].index - 1))
    return plain[0] if not overlap or owner is series.time else None


def _left_censored(pool: Pool) -> list[Series]:
    found = [column for column in pool.free("number", "text") if column.has("left censored")]
    if any(column.kind == "text" or column.holds_only(0, 1) for column in found):
        raise ReadError(
            f"Column {quoted(found[0].name)} flags left-censored rows. Give those rows the status "
            "L in the status column instead, or write their times as <120."
        )
    pool.taken.update(found)
    return [Series(column, state=State.FAILED_BEFORE) for column in found]


def _every_column(pool: Pool) -> list[Series]:
    """Each column of times, with any status and count that follow it."""
    pool.findings.chose(time_column=EVERY_COLUMN)
    series: list[Series] = []
    for column in pool.unused:
        if column.has("count") and series:
            series[-1] = replace(series[-1], count=column)
        elif series and find_status([column], needed=False):
            series[-1] = replace(series[-1], status=column)
        elif column in pool.free("number") and not column.has("identifier", "other", "status"):
            state = State.SUSPENDED if column.has("suspension") else State.UNKNOWN
            series.append(Series(column, state=state, group=column.header.text or None))
        else:
            continue
        pool.taken.add(column)
    if not series:
        raise ReadError("No column holds numbers.", "time_column")
    if len({one.group for one in series}) < len(series) or not all(one.group for one in series):
        return [replace(one, group=None) for one in series]
    return series


def _labels(pool: Pool, layout: Layout) -> list[Column]:
    if pool.options.label_columns is not None:
        labels = pool.asked_labels
    else:
        modes = [c for c in layout.status_columns if c.has("mode") or _names_causes(c)]
        labels = [c for c in pool.columns if c in modes or (c in pool.unused and _is_label(c))]
    pool.findings.chose(label_columns=[column.name for column in labels])
    return labels


def _names_causes(status: Column) -> bool:
    return status.kind == "text" and sum(not state_of(code) for code in status.codes) > 2


def _is_label(column: Column) -> bool:
    if column.has("label"):
        return True
    repeats = column.n_distinct <= min(max(len(column.sample) / 2, 1), _MAX_GROUPS)
    if column.kind == "text":
        named = column.has("group", "mode", "reason") and not column.has("remark")
        return named or (repeats and column.n_distinct > 1 and not column.has("remark"))
    return column.kind == "number" and repeats and column.has("group", "mode", "stress")
