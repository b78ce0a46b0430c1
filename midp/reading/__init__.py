"""Turn the bytes of a file into a checked table, whatever its subject. Nothing here uses Django.

A caller declares its columns as a `FileKind` and calls `table_reader.read_tables`. The path is:

1. Bytes to records, each a line number and its cells as text. `records` unpacks any archive and
   gives each file to its reader in `formats`.
2. Records to a grid. `headers` finds the header and matches it to the declared columns, and `grid`
   holds the cells below it.
3. Cells to values. `values` reads each column with `cells`, `numbers` or `time_cells`.
4. Everything else in the file is accounted for: titles and notes (`description`), totals
   (`non_rows`), cancelled rows (`status_columns`) and other columns (`undeclared_columns`).
5. If rows have clock times, the caller puts them in Settlement Periods with `placing`.

`table_reader` runs steps 2 to 4. Throughout, `finding_log` collects errors and warnings, `tally`
checks that no record is lost, and `budget` and `limits` refuse a file that is too large.
"""
