"""What a tree's linked events take from the plant's records, as JSON for a run's snapshot and back."""
