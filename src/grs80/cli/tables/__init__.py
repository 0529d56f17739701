"""Tables as people save them. From bytes: source, records, layout, columns, values; and back: writing."""
