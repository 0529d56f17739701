"""Tables as people save them.

The adapters each give a `table.Table`: text through `source` (bytes to lines), `structure` (where the header and rows
are) and `records` (lines to cells); and `workbook` and `parquet`. `headers`, `notation` and `statements` read what its
words say, and `columns` what the user asks of it. `output` chooses the writer.
"""
