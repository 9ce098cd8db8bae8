"""The organiser's pages, put together behind their one check."""

from chesssrv.web.organiser import accounts, class_upload, classes, dashboard, manage, new_tournament, reports
from chesssrv.web.organiser.common import blueprint

__all__ = ["blueprint"]

for _module in (accounts, class_upload, classes, dashboard, manage, new_tournament, reports):
    blueprint.register_blueprint(_module.blueprint)
