"""The one reader of tables, for every upload and command. It starts at `reader.read_table`."""
