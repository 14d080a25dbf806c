"""`vastus demo`: the server, a bridge and a simulated station together, on a database of their own."""

import logging
from contextlib import ExitStack, closing
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from app.storage.database import Db

command = typer.Typer(add_completion=False)

USER, STATION, CLIENT = "Demo admin", "Demo station (simulated)", "Demo REST client"
LINK_LIFE = timedelta(days=7)
FASTEST_DEG_PER_MIN = 900  # real machines take minutes over a cycle, which is too slow to show


@command.command()
def demo(port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000) -> None:
    """Try Vastus with a simulated patient and machine. Nothing here touches a real clinic's data."""
    from app.api.logs import configure_logging
    from app.bridge.bridge import Bridge
    from app.bridge.server_address import server_address
    from app.cli.demo_history import seed
    from app.server import Server, listen, local_url
    from app.settings import read_settings
    from app.simulator.device import SimulatedDevice
    from app.simulator.machine import DEFAULT_LIMITS, Machine
    from app.simulator.patient import Patient
    from app.simulator.simulation import Simulation
    from app.storage.migrate import open_database

    folder = read_settings().data_dir.expanduser() / "demo"
    settings = read_settings(data_dir=folder, database_url=None, nats_url=None, public_url=None)
    configure_logging(read_settings(log_level="warning", log_format="text"))  # or the link would scroll away
    with ExitStack() as running:
        listener = running.enter_context(listen("127.0.0.1", port))
        database = running.enter_context(closing(open_database(settings.database)))
        seed(database)
        with database.transaction() as db:
            code, station_token, client_token = _new_secrets(db)
        url = local_url(listener)
        machine = Machine(DEFAULT_LIMITS.model_copy(update={"max_speed_deg_per_min": FASTEST_DEG_PER_MIN}))
        simulation = running.enter_context(Simulation(SimulatedDevice(Patient(), machine)))
        bridge = Bridge(server_address(url, station_token), simulation.address, folder)

        def greet() -> None:
            running.enter_context(bridge)
            print(
                f"The Vastus demo is running. Open this link to sign in:\n\n    {url}/sign-in#code={code}\n\n"
                f"Token for the REST API: {client_token}\n"
                f"Its patients and signals are simulated, and kept in {folder}\n"
                "Press Ctrl-C to stop.",
                flush=True,
            )

        server = Server(settings, database, greet)
        # The bridge outlives the server by a moment, and would complain of that.
        logging.getLogger("app.bridge.server_link").addFilter(lambda _: not server.should_exit)
        server.run([listener])


def _new_secrets(db: "Db") -> tuple[str, str, str]:
    """The sign-in code, the station's token and a client's. Those of the last run stop working."""
    from app.storage import credentials, users
    from app.storage.tables.accounts import CredentialRow

    user = users.named(db, USER) or users.create(db, USER, "admin", None)
    user.role, user.disabled = "admin", False
    credentials.revoke(db, (CredentialRow.kind == "sign_in_code") | CredentialRow.name.in_((STATION, CLIENT)))
    return (
        credentials.issue_for_user(db, "sign_in_code", user, LINK_LIFE)[1],
        credentials.issue_token(db, "station", STATION)[1],
        credentials.issue_token(db, "therapist", CLIENT)[1],
    )
