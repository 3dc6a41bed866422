"""Cells to text, numbers and times. A spelling with two meanings is settled by its column, or asked about."""
