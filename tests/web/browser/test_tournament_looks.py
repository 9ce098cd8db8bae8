from playwright.sync_api import expect

from tests.support.club import create

BOTTOM = "(all) => Math.max(...all.map((one) => one.getBoundingClientRect().bottom))"


def test_the_projector_numbers_its_boards_and_fills_the_screen_and_a_phone_has_standings_first(site, visit):
    create(site, [f"p{number}" for number in range(18)])
    page = visit(at="/tournaments/cup?projector", viewport={"width": 1280, "height": 720})
    expect(page.locator(".board-number")).to_have_text([str(number) for number in range(1, 10)])
    assert 700 < page.locator(".mini").evaluate_all(BOTTOM) <= 720

    page.set_viewport_size({"width": 390, "height": 844})
    page.goto("/tournaments/cup")
    tops = [page.locator(part).bounding_box()["y"] for part in (".ranking", ".boards", "#files")]
    assert tops == sorted(tops)
