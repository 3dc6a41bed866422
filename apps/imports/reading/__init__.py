"""From a table to unsaved records: which column gives what, and what its words and names stand for."""
