"""`python -m service` is the `lifemath` command."""

from service.cli import app

app(prog_name="lifemath")
