"""Run at the start of every Python under Wine 8, to make up for where that differs from Windows."""

import _winapi
import functools
import time

# Wine lacks this function, and shutil does without it.
del _winapi.CopyFile2
# Windows' clock ticks 64 times a second. A Dask cluster waits for ever to see a finer one stand still.
time.time = functools.partial(lambda fine: int(fine() * 64) / 64, time.time)
