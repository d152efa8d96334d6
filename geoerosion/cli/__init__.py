"""The command line: thin commands over the API. Heavy imports wait until a command runs."""

from geoerosion.cli.commands import app
from geoerosion.cli.entry import main
from geoerosion.cli.fetch import fetch

app.command()(fetch)

__all__ = ["app", "main"]
