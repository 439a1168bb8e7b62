"""Tables of a study, from CSV, TSV, pasted text and workbooks."""
