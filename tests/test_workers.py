import os

import pytest
from chesssrv.parallel import on_all_cores

from chesssrv.failure import Failure


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


def test_results_keep_their_order_and_few_items_are_taken_ahead():
    taken = []

    def items():
        for number in range(2000):
            taken.append(number)
            yield number

    def uneven(number):
        return number, sum(range(200_000 if number % 300 == 0 else 0))

    found = [(number, len(taken) - number) for number, _ in on_all_cores(uneven, items())]
    assert [number for number, _ in found] == list(range(2000))
    assert max(ahead for _, ahead in found) <= 200


def test_a_helper_that_fails_is_reported():
    with pytest.raises(Failure, match="helper process"):
        list(on_all_cores(lambda number: 1 / number, range(-100, 100)))
