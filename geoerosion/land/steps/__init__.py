"""The processes of a day, each for a group of units. `land.column` takes them in order."""
