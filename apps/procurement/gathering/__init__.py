"""A plant's records as a scenario: the same JSON that `plantrel parts` reads."""
