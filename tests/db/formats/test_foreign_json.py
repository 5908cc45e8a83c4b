"""JSON as other programs write it: nulls, and a mistake repeated in every entry."""

import pytest
from pydantic import ValidationError

from kwsp.db.formats import json_format
from kwsp.db.formats.project_json import project_from_document
from kwsp.db.formats.schedule_json import schedule_from_document
from kwsp.errors import InputError
from kwsp.model.fields import MOST_ERRORS
from kwsp.model.project import ChangeoverTable, Project
from kwsp.model.schedule import Schedule


def project(time=5, order=None, **fields):
    return {
        "groups": [{"name": "g", "machines": ["A", "B"]}],
        "technologies": [{"name": "t", "operations": [{"name": "o", "group": "g", "time": time}]}],
        "orders": [{"name": "z", "technology": "t", **(order or {})}],
        **fields,
    }


def test_null_means_none_where_it_can_mean_nothing_else():
    table = {"c": {"default": None, "times": {"t": {"u": None}}}}
    given = project({"A": 5.0, "B": None}, {"due": None, "release": None}, name=None, changeovers=table)
    meant = project({"A": 5}, changeovers={"c": {"times": {"t": {}}}})
    assert project_from_document(given, "p") == project_from_document(meant, "p")
    assert schedule_from_document(Schedule, {"objective": None, "measures": None, "runs": []}, "s").measures == {}


@pytest.mark.parametrize("field", ["quantity", "weight", "relase"])
def test_null_is_not_taken_for_a_guess(field):
    with pytest.raises(InputError, match=field):
        project_from_document(project(order={field: None}), "p")


@pytest.mark.parametrize(
    ("model", "document"),
    [
        (Project, {"orders": [{}] * 20_000}),
        (Schedule, {"runs": [{}] * 20_000}),
        (ChangeoverTable, {"times": {str(row): {"a": 0.5, "b": 0.5} for row in range(20_000)}}),
    ],
)
def test_errors_are_not_gathered_without_end(model, document):
    with pytest.raises(ValidationError) as caught:
        model.model_validate(document)
    assert caught.value.error_count() < 2 * MOST_ERRORS


def test_a_long_list_keeps_its_order_and_its_indices():
    orders = [{"name": str(number), "technology": "t"} for number in range(300)]
    read = project_from_document(project(orders=orders), "p")
    assert [order.name for order in read.orders] == [order["name"] for order in orders]
    orders[70]["quantity"] = orders[299]["quantity"] = 0
    with pytest.raises(InputError, match=r'(?s)orders\[70\] "70".*orders\[299\] "299"'):
        project_from_document(project(orders=orders), "p")


def test_too_many_orders_are_refused_before_the_text_is_parsed(monkeypatch):
    monkeypatch.setattr(json_format, "MAX_RUNS", 3)
    with pytest.raises(InputError, match="4 orders exceed the limit of 3"):
        json_format.parse_json('{"orders": [' + '{"technology": "t"},' * 4, "p")
