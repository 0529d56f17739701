"""Tables, rasters, clouds and DEMs, and what their numbers mean.

    file ──► adapter: what the file states ──┐
    options: what the user states ───────────┼─► resolver ─► meaning ─► blocks in degrees and SI ─► the job
    defaults: what is assumed ───────────────┘                 └─► report

The adapters are in `tables`, `rasters` and `clouds`. They state facts and pass blocks, and `resolver` alone weighs the
facts, into the record in `meaning`. The jobs are `heights`, `dem` and `rows`. Nothing here prints: all that is
to be said goes through `report`. These rules hold for every kind of file:

1. An option settles only the fact that it states.
2. Evidence that is not understood stops the job.
3. Facts that disagree stop the job, unless one is an option, which wins with a warning.
4. GDAL interprets GeoKeys, sidecars and masks, and PROJ coordinate systems.
5. Nothing vanishes: what is left out is counted, and what is not used is named.
6. The report says what was understood, and marks each assumption.
7. What is written says what it holds, and reads back as the same meaning.
"""
