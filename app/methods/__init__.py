"""The mathematics: pure functions on arrays. NaN marks an answer that was not given."""
