import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from rho7.epi.method import Methods
from rho7.report.web import ReportOptions, add_routes


@pytest.fixture
async def serve(store):
    """Starts the routes on a loopback port, and gives a client of theirs."""
    clients = []

    async def start(store=store, **options):
        app = web.Application()
        add_routes(app, store, Methods(), ReportOptions(**options))
        clients.append(TestClient(TestServer(app)))
        await clients[-1].start_server()
        return clients[-1]

    yield start
    for client in clients:
        await client.close()
