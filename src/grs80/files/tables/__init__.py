"""Tables as people save them.

The adapters each give a `table.Table`: text through `source` (bytes to lines), `structure` (where the header and rows
are) and `records` (lines to cells); and `workbook` and `parquet`. Then `columns` finds what each column is, `evidence`
collects what else the table states or shows, and `values` turns cells into numbers. `reading` puts these before the
resolver, and `jobs` runs a computation between it and `output`.
"""
