"""The organiser's pages, put together behind their one check."""

from chesssrv.web.organiser import accounts, house, tournaments
from chesssrv.web.organiser.desk import blueprint

__all__ = ["blueprint"]

for _module in (accounts, house, tournaments):
    blueprint.register_blueprint(_module.blueprint)
