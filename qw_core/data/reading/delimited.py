"""From text to a grid: find the separator, and split."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from qw_core.data.reading.findings import Findings, Question, ReadError, quoted
from qw_core.data.reading.grid import BLANKS, Cells, Grid, as_bools, matches, pc
from qw_core.data.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_size
from qw_core.data.reading.shapes import GAP, is_value
from qw_core.data.reading.units import unit_named

SEPARATORS = {
    "tab": "tab",
    ";": "semicolon",
    "|": "vertical bar",
    ",": "comma",
    "spaces": "two or more spaces",
    "space": "space",
    "none": "one column",
}
_SPACING = {"spaces": r"[ \t]{2,}|\t", "space": r"[ \t]+"}
_COMMENT = r"\s*(?:#\D|//|%|!|--\s).*"
_RULE = r"[-=_+|:*~\s]*[-=_]{3}[-=_+|:*~\s]*"
_PROBE = 300


def split_text(text: str, separator: str | None, findings: Findings) -> Grid:
    check_size(text.count("\n") - 1, 1)
    lines = pc.split_pattern(pa.array([text], pa.string()), "\n").flatten()
    # Ruled lines are decoration; a `sep=` line is Excel's way of naming the separator.
    skipped = matches(lines, _RULE)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    skipped[0] |= declared is not None
    if skipped.any():
        lines = pc.if_else(pa.array(skipped), "", lines)
    chosen = _named(separator or (declared[1] if declared else _guess(_probe(lines))))
    findings.chose(separator=chosen)
    if chosen in _SPACING:
        return _split_on_spaces(lines, chosen)
    character = {"tab": "\t", "none": "\n"}.get(chosen, chosen)
    per_line = pc.count_substring(lines, character).to_numpy()
    _check_split(per_line)
    if '"' in text:
        return _split_quoted(lines, character, findings)
    return Grid.from_lists(pc.split_pattern(lines, character), _numbers(lines), chosen)


def _named(separator: str) -> str:
    aliases = {"\t": "tab", "\\t": "tab", " ": "space"} | {v: k for k, v in SEPARATORS.items()}
    name = aliases.get(separator, separator)
    if name not in SEPARATORS and (len(name) != 1 or name in '"\r\n\0'):
        raise ReadError(f"{quoted(separator)} cannot separate cells.", "separator")
    return name


def _check_split(separators_per_line: np.ndarray) -> None:
    # Spreadsheets pad rows with separators out to their last column, 16,384.
    if separators_per_line.max() > 16_384:
        check_size(1, MAX_COLUMNS + 1)
    if separators_per_line.sum() > MAX_CELLS:
        check_size(min(separators_per_line.size, MAX_ROWS), int(separators_per_line.max()) + 1)


def _numbers(lines: Cells) -> np.ndarray:
    return np.arange(1, len(lines) + 1)


def _probe(lines: Cells) -> list[str]:
    """The first and last lines that say something."""
    useful = np.flatnonzero(~matches(lines, rf"[\s,;|]*|{_COMMENT}"))
    picked = np.union1d(useful[:_PROBE], useful[-_PROBE // 3 :])
    return [line[:4000].strip(" ") for line in lines.take(picked).to_pylist()]


def _cells(line: str, separator: str) -> list[str]:
    if separator in _SPACING:
        return _spaced(line, separator)[0]
    if separator == "none":
        return [re.sub(r'^"([^"]*)"$', r"\1", line.strip(BLANKS))]
    character = "\t" if separator == "tab" else separator
    return [cell.strip(BLANKS) for cell in _one_line(line, character)]


def _one_line(line: str, character: str) -> list[str]:
    if '"' not in line:
        return line.split(character)
    try:
        delimiter = "\x1f" if character == "\n" else character
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return line.split(character)


def _guess(lines: list[str]) -> str:
    """The separator that frees a number on the most lines; the rarer mark wins a tie."""
    data = [line for line in lines if re.search(r"\d", line)] or lines
    split = {name: [_cells(line, name) for line in data] for name in SEPARATORS}
    freed = {
        name: sum(any(map(is_value, row[:40])) for row in rows) for name, rows in split.items()
    }
    best = max(freed.values())
    good = [name for name in SEPARATORS if freed[name] >= 0.7 * best]
    for name in good:
        # Two lists of unequal length leave most lines unsplit, but never the header.
        share = sum(len(row) > 1 for row in split[name]) / max(len(data), 1)
        header = _header(lines, name)
        if name == "none" or not (share >= 0.5 or (share > 0 and len(header) > 1)):
            if name in ("tab", ";") and share > 0 and "none" in good:
                return name
            continue
        if name in (",", "space") and "none" in good and _is_one_column(data, header, name):
            return "none"
        if name == "spaces" and _is_ragged(split[name]) and not _is_ragged(split["space"]):
            continue
        return name
    return "none" if "none" in good else max(freed, key=lambda name: freed[name])


def _header(lines: list[str], separator: str) -> list[str]:
    above: list[str] = []
    for line in lines:
        cells = _cells(line, separator)
        if any(map(is_value, cells[:40])):
            break
        above = cells
    return above


def _is_ragged(rows: list[list[str]]) -> bool:
    widths = Counter(len(row) for row in rows)
    return max(widths.values()) < 0.9 * len(rows) or any(
        re.search(r"\d \S", cell) and not is_value(cell) for row in rows[-3:] for cell in row
    )


def _is_one_column(lines: list[str], header: list[str], separator: str) -> bool:
    """Whether `12,5` or `1 250` is one number, where each line could also be two cells."""
    values = [line for line in lines if is_value(line)]
    pairs = [row for line in values if len(row := _cells(line, separator)) > 1]
    if not pairs:
        return len(header) < 2 or not _two_names(header)
    grouped = all(re.fullmatch(r"\d{3}(?:[.,]\d+)?\D*", cell) for row in pairs for cell in row[1:])
    grouped &= all(re.fullmatch(r"[1-9]\d{0,2}", row[0]) for row in pairs)
    if separator == "space":
        if all(row[1] in "+*" or unit_named(row[1]) for row in pairs):
            return not all(row[1] == "S" for row in pairs)
        if not grouped or (len(header) == 2 and len(pairs) == len(values) and _two_names(header)):
            return False
        if header or len(pairs) < len(values) or any(re.search(GAP + "0", v) for v in values):
            return True
    else:
        if len(header) > 1 and _two_names(header):
            return False
        if not grouped and any(len(row) > 2 or "." in row[0] + row[1] for row in pairs):
            return False
        if not all(re.match(r"\d", row[1]) for row in pairs):
            return False
        if grouped or len(pairs) < len(values):
            return True
        if {row[1] for row in pairs} <= {"0", "1"} and not header:
            return False
        if header and not {row[1] for row in pairs} <= {"0", "1", "2"}:
            return True
    example = separator.replace("space", " ").join(pairs[0])
    raise Question(
        f"Is {quoted(example)} one number, or two cells?",
        "separator",
        {"none": "one number", separator: "two cells"},
    )


def _two_names(header: list[str]) -> bool:
    """`time, status` is two headers; `time, h` is one, with its unit."""
    return len(header) > 2 or not unit_named(header[1].strip("()[]")) or bool(unit_named(header[0]))


def _split_quoted(lines: Cells, character: str, findings: Findings) -> Grid:
    name = {"\t": "tab", "\n": "none"}.get(character, character)
    lines = pc.if_else(pa.array(matches(lines, r'#[^"]*"[^"]*')), "#", lines)
    if matches(lines, _simply_quoted(character)).all():
        rows = pc.split_pattern(pc.replace_substring(lines, '"', ""), character)
        return Grid.from_lists(rows, _numbers(lines), name)
    ends: list[int] = []
    try:
        rows = _collect(_records(lines, character, ends))
    except csv.Error:
        # A stray quote would swallow the lines after it, so let no cell span lines.
        rows = _collect(_one_line(line, character) for line in _each(lines))
        return Grid.from_lists(rows, _numbers(lines), name)
    last = np.array(ends, dtype=np.intp)
    first = np.r_[1, last[:-1] + 1]
    if (spanning := np.flatnonzero(last > first)).size:
        findings.note(
            f"Lines {first[spanning[0]]} to {last[spanning[0]]} were read as one row, because a "
            f"quoted cell runs across them. Rows like this: {spanning.size:,}."
        )
    return Grid.from_lists(rows, first, name)


def _simply_quoted(character: str) -> str:
    """Lines whose quotes protect nothing, as R writes them, and so can just be removed."""
    mark = rf"\x{{{ord(character):x}}}"
    cell = rf'(?:"[^"{mark}]*"|[^"{mark}]*)'
    return f"{cell}(?:{mark}{cell})*"


def _records(lines: Cells, character: str, ends: list[int]) -> Iterator[list[str]]:
    reader = csv.reader(
        (line + "\n" for line in _each(lines)),
        delimiter="\x1f" if character == "\n" else character,
        skipinitialspace=True,
        strict=True,
    )
    for row in reader:
        ends.append(reader.line_num)
        yield row


def _each(lines: Cells) -> Iterator[str]:
    for start in range(0, len(lines), 50_000):
        yield from lines.slice(start, 50_000).to_pylist()


def _collect(rows: Iterable[list[str]]) -> Cells:
    kind, stream = pa.list_(pa.string()), iter(rows)
    chunks = [pa.array([], kind)]
    while chunk := list(islice(stream, 500)):
        chunks.append(pa.array(chunk, kind))
    return pa.concat_arrays(chunks)


def _spaced(line: str, separator: str) -> tuple[list[str], list[tuple[int, int]]]:
    """The cells and where they stand. Quoted text and a bracketed unit stay with their cell."""
    word = r'"[^"]*"|\S+(?: [(\[][^)\]\s]*[)\]]| \+(?!\S))?'
    found = list(re.finditer(word if separator == "space" else r"\S+(?: \S+)*", line))
    return [match[0].strip('"') for match in found], [match.span() for match in found]


def _split_on_spaces(lines: Cells, separator: str) -> Grid:
    trimmed = pc.utf8_trim(lines, BLANKS)
    per_line = pc.count_substring_regex(trimmed, _SPACING[separator]).to_numpy()
    _check_split(per_line)
    used = as_bools(pc.not_equal(trimmed, ""))
    regular = np.unique(per_line[used]).size <= 1 and not matches(trimmed, r'.*["(\[+].*').any()
    if regular:
        rows = pc.split_pattern_regex(trimmed, _SPACING[separator])
    else:
        rows = _collect(_aligned(lines, separator))
    return Grid.from_lists(rows, _numbers(lines), separator)


def _aligned(lines: Cells, separator: str) -> Iterator[list[str]]:
    """In a table set out with spaces, only position shows which cell of a short row is empty."""
    full: list[tuple[int, int]] = []
    for line in _each(lines):
        cells, spans = _spaced(line, separator)
        if len(cells) >= len(full):
            full = spans
        elif "  " in line and any(map(is_value, cells)):
            slots = [_nearest(span, full) for span in spans]
            if slots == sorted(set(slots)):
                by_slot = dict(zip(slots, cells, strict=True))
                cells = [by_slot.get(slot, "") for slot in range(len(full))]
        elif any(map(is_value, cells)):
            full = spans
        yield cells


def _nearest(span: tuple[int, int], columns: list[tuple[int, int]]) -> int:
    gaps = [min(abs(span[0] - start), abs(span[1] - end)) for start, end in columns]
    return gaps.index(min(gaps))
