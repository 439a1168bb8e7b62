"""The application factory."""

import anyio
from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from sqlalchemy import Engine

from app import __version__, features
from app.db import CONNECTIONS
from app.resources import resource_dir
from app.settings import Settings
from app.web import health
from app.web.access import LARGEST_FORM
from app.web.failures import handle_failures
from app.web.middleware import Surroundings
from app.web.routing import route_table


def create_app(settings: Settings, engine: Engine) -> FastAPI:
    """The database must have been migrated."""
    app = FastAPI(title="Hepwise", version=__version__, openapi_url=None, max_body_size=LARGEST_FORM)
    app.state.settings, app.state.engine = settings, engine
    app.state.connections = anyio.Semaphore(CONNECTIONS)
    app.add_middleware(Surroundings)
    handle_failures(app)
    app.include_router(health.router)
    app.mount("/static", StaticFiles(directory=resource_dir("static")))
    for module in features.modules("routes"):
        app.include_router(module.router)
    route_table(app)  # refuses a route without a permission
    return app
