"""Whether a study makes sense, however it was made or edited."""
