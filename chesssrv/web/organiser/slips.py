"""The page that shows new passwords once, as slips to print and as a file."""

import base64
from collections.abc import Sequence

from flask import render_template

from chesssrv.core.admin.classes import Slip
from chesssrv.formats.class_list.people import passwords_csv


def render_slips(slips: Sequence[Slip], class_name: str = "", notes: Sequence[str] = ()) -> str:
    # The file is inside the page, since the server keeps no password to make it from later.
    csv_url = f"data:text/csv;base64,{base64.b64encode(passwords_csv(slips).encode()).decode()}"
    return render_template("organiser/slips.html", slips=slips, csv_url=csv_url, class_name=class_name, notes=notes)
