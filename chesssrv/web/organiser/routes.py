"""The organiser's pages, put together behind their one check."""

from chesssrv.web.organiser import accounts, dashboard, tournaments
from chesssrv.web.organiser.common import blueprint

__all__ = ["blueprint"]

for _module in (accounts, dashboard, tournaments):
    blueprint.register_blueprint(_module.blueprint)
