"""The reader's stages in order: contents, grid, table, layout, observations, LifeData."""

from __future__ import annotations

from qw_core.data.life_data import LifeData
from qw_core.data.reading.cautions import add_cautions
from qw_core.data.reading.clutter import overflowing, remove_clutter
from qw_core.data.reading.columns import profile
from qw_core.data.reading.delimited import split_text
from qw_core.data.reading.findings import Findings, ReadError, Reading
from qw_core.data.reading.grid import Grid
from qw_core.data.reading.markup import is_markup, split_markup
from qw_core.data.reading.measures import unit_in_titles
from qw_core.data.reading.observe import observe
from qw_core.data.reading.options import ReadOptions
from qw_core.data.reading.roles import find_layout
from qw_core.data.reading.rows import assemble
from qw_core.data.reading.sheets import choose_sheet
from qw_core.data.reading.source import Source, as_text, is_workbook, load
from qw_core.data.reading.table import find_table
from qw_core.data.reading.warranty_chart import refuse_warranty_chart
from qw_core.data.reading.workbook import read_sheets

_PREVIEW_ROWS = 8


def read(source: Source, options: ReadOptions) -> Reading:
    findings = Findings()
    try:
        data = _interpret(_grid(source, options, findings), options, findings)
    except ReadError as error:
        error.detected = findings.detected
        raise
    left_out = tuple(sorted(findings.left_out))
    return Reading(
        data, findings.detected, tuple(findings.notes), left_out, tuple(findings.cautions)
    )


def _grid(source: Source, options: ReadOptions, findings: Findings) -> Grid:
    content = load(source)
    if isinstance(content, bytes) and is_workbook(content):
        return choose_sheet(read_sheets(content, options.sheet, findings), findings)
    text = as_text(content, options.encoding, findings)
    del content
    if is_markup(text):
        return split_markup(text)
    if text[:200].lstrip().startswith(('{"', "[{", "{\n", "[\n")):
        raise ReadError("This file is JSON, not a table. Save the data as CSV.")
    return split_text(text, options.separator, findings)


def _interpret(grid: Grid, options: ReadOptions, findings: Findings) -> LifeData:
    refuse_warranty_chart(grid)
    table = find_table(grid, options.header_line, findings)
    columns = profile(table)
    findings.detected.columns = tuple(column.name for column in columns)
    top = table.body.select(slice(_PREVIEW_ROWS))
    cells = zip(*(top.column(column.index).to_pylist() for column in columns), strict=True)
    findings.detected.preview = dict(zip(top.lines.tolist(), map(list, cells), strict=True))
    layout = find_layout(columns, options, findings)
    findings.detected.layout = layout.description
    body, headings = remove_clutter(table, layout, findings)
    if not len(body):
        raise ReadError("The file has no data rows. Give at least one time, one unit on each row.")
    series, unit = observe(body, layout, headings, options, findings)
    if not (layout.is_lists and not table.headers):
        split_numbers = overflowing(table, body)
        for one in series:
            one.faults.insert(0, split_numbers)
    unit = (unit or unit_in_titles(table.titles)) if options.unit is None else options.unit
    findings.chose(unit=unit)
    data = assemble(body, layout, series, unit, options, findings)
    add_cautions(data, columns, layout, options, findings)
    return data
