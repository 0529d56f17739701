"""The one place that weighs what the options and a file state, and that checks whether it is plausible.

For every kind of file, `facts` settles the system, the unit and the surface; `geoids` and `frames` whether the geoid
goes with those; and `places` and `numbers` check what is read. A table states less and shows more, so `tables` settles
its meaning with the help of `roles`, which finds what each column is, and of `clues` and `first_rows`.
"""
