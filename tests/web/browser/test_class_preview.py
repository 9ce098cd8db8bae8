from playwright.sync_api import expect

from tests.support.pages import button


def test_ticks_outlast_showing_the_list_again_and_decide_who_is_added(site, visit):
    page = visit("boss", at=None)
    site.ok("user", "promote", "boss")
    page.goto("/organise/class")
    page.get_by_label("Paste the list").fill("First name,Last name\nAnn,Lee\nSukarno,\nBob,Ray\nTotal,3")
    button(page, "Show the preview").click()
    expect(page.get_by_role("row", name="Sukarno").last).to_contain_text("only one part of a name")
    page.get_by_label("Add row 3, Sukarno").check()
    page.get_by_label("Add row 2, Ann Lee").uncheck()
    with page.expect_navigation():
        button(page, "Show again").click()
    button(page, "Add those ticked").click()
    expect(page.locator("#slips > div")).to_have_count(2)
    assert site.sql("SELECT player FROM class_players ORDER BY 1") == [("Bob Ray",), ("Sukarno",)]
