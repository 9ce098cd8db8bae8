"""The page that shows new passwords once, as slips to print and as a file."""

import base64
from collections.abc import Sequence

from flask import render_template, url_for

from chesssrv.core.admin.classes import Slip
from chesssrv.formats.class_list.people import passwords_csv


def render_slips(slips: Sequence[Slip], class_name: str = "", notes: Sequence[str] = ()) -> str:
    # The file is inside the page, since the server keeps no password to make it from later.
    csv_url = f"data:text/csv;base64,{base64.b64encode(passwords_csv(slips).encode()).decode()}"
    # A reload must not post the form again, which would replace the passwords that have just been printed.
    page_url = url_for("organiser.classes.page", name=class_name) if class_name else url_for("organiser.dashboard.home")
    return render_template(
        "organiser/slips.html", page_url=page_url, slips=slips, csv_url=csv_url, class_name=class_name, notes=notes
    )
