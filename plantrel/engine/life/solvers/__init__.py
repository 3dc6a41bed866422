"""From a sample to the parameters. Each solver returns a verified answer or raises DataError."""
