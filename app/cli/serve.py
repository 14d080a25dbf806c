"""`vastus serve`: the server."""

from contextlib import closing
from typing import Annotated

import typer

command = typer.Typer(add_completion=False)


@command.command()
def serve(
    host: Annotated[
        str, typer.Option(help="0.0.0.0 lets other computers in. Put TLS in front.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
) -> None:
    """Run the server, on VASTUS_DATABASE_URL or else on SQLite in the data folder."""
    from app.api.logs import configure_logging
    from app.server import Server, listen, local_url
    from app.settings import read_settings
    from app.storage import credentials
    from app.storage.migrate import open_database

    settings = read_settings()
    configure_logging(settings)
    with listen(host, port) as listener, closing(open_database(settings.database)) as database:
        url = (settings.public_url or local_url(listener)).rstrip("/")
        with database.transaction() as db:
            code = credentials.first_admin_code(db)

        def greet() -> None:
            print(f"Vastus is serving at {url} with the database {database.place}", flush=True)
            if code:
                print(f"There is no admin yet. Create one at {url}/sign-in with the code {code}", flush=True)

        Server(settings, database, greet).run([listener])
