"""The jobs on a table's rows.

`reading` puts an open table before the resolver, `values` turns its cells into numbers, `tally` counts the rows that
get no result, and `jobs` runs a computation between the reader and `tables.output`.
"""
