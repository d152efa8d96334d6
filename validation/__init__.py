"""The scoreboard: whole runs against measurements and other programs. See `python -m validation --help`."""
