"""What every file of routes starts from. A module of this package is served if it has a `router`."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from starlette.requests import HTTPConnection

from app.api.guard import GuardedRoute, guard_socket
from app.live.clinic import Clinic
from app.live.station import Station
from app.storage.credentials import Identity
from app.storage.paging import Paging

PREFIX = "/api/v1"
MAX_PAGE = 1000


class Router(APIRouter):
    def __init__(self, tag: str, prefix: str = PREFIX) -> None:
        super().__init__(
            prefix=prefix,
            tags=[tag],
            route_class=GuardedRoute,
            generate_unique_id_function=lambda route: route.name,
        )

    def add_api_websocket_route(self, *arguments: Any, dependencies: Any = None, **options: Any) -> None:
        guarded = [Depends(guard_socket), *(dependencies or ())]
        super().add_api_websocket_route(*arguments, dependencies=guarded, **options)


def all_routers() -> list[Router]:
    found = pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}.")
    modules = [import_module(module.name) for module in found]
    routers = [module.router for module in modules if hasattr(module, "router")]
    if not all(isinstance(router, Router) for router in routers):
        raise TypeError("Routes must be made with app.api.routing.Router, which guards them.")
    return routers


# The dependencies are coroutines because FastAPI would send a plain function to a thread, and a stop with it.


async def _clinic(connection: HTTPConnection) -> Clinic:
    clinic: Clinic = connection.app.state.clinic
    return clinic


async def _who(connection: HTTPConnection) -> Identity:
    who: Identity = connection.state.who
    return who


TheClinic = Annotated[Clinic, Depends(_clinic)]
Who = Annotated[Identity, Depends(_who)]


async def _station(clinic: TheClinic, station_id: str) -> Station:
    return await clinic.station(station_id)


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100,
    cursor: Annotated[str | None, Query(max_length=4000, description="The last page's `next`.")] = None,
) -> Paging:
    return Paging(limit, cursor)


TheStation = Annotated[Station, Depends(_station)]
PageWanted = Annotated[Paging, Depends(_paging)]
