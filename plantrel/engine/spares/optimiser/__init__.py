"""The rotation of least discounted cost, as a flow of sets through time on HiGHS."""
