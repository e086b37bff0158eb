"""The `lifemath` command. Each command imports what it needs, so that `--help` is instant."""

from typing import Annotated, NoReturn

import typer

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def main() -> None:
    """Evaluate, sample and fit lifetime distributions."""


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Run the HTTP service. Its settings are LIFEMATH_* environment variables."""
    from service.server import run_server
    from service.settings import SettingsError, load_settings

    try:
        settings = load_settings()
    except SettingsError as error:
        _fail(str(error))
    run_server(settings, host, port)


def _fail(message: str) -> NoReturn:
    typer.echo(f"lifemath: {message}", err=True)
    raise typer.Exit(2)
