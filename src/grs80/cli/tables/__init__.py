"""Tables as people save them.

A table comes in through `source` (bytes to lines), `structure` (where the header and rows are) and `records` (lines to
cells), or through `workbook` or `parquet`; each gives a `table.Table`. Then `columns` finds what each column is,
`clues` checks that against the first rows, and `values` turns cells into numbers. `reading` joins these steps, and
`adding_columns` runs a command between them and `output`.
"""
