"""Formulas as trees: simplifying, dimensions, text and words."""

import pytest

from kwsp.priority.expression import ranking
from kwsp.priority.notation import expression_of, formula_text
from kwsp.priority.words import in_words


@pytest.mark.parametrize(
    ("given", "simplest"),
    [
        ("time + 2 * (time - slack) + slack", "3 * time - slack"),
        ("(2 * weight) * (3 * time) / time", "6 * weight"),
        ("max(max(slack, 0), 0) + max(time, 0) + min(time, 0)", "max(slack, 0) + time"),
        ("max(time, 3 * time) - 3 * time", "0"),
        ("weight / (2 * time + age)", "0.5 * weight / max(time + 0.5 * age, 0.5)"),
        ("time / (items * queue_length)", "time / (items * queue_length)"),
        ("weight / max(time, 0.5)", "weight / max(time, 0.5)"),
        ("(weight ^ 2) ^ 0.5 - 3 / items", "weight - 3 / items"),
        ("(time / age) ^ 2", "(time / max(age, 0.5)) ^ 2"),
    ],
)
def test_a_tree_is_simplified_and_never_divides_by_zero(given, simplest):
    assert formula_text(expression_of(given)) == simplest


@pytest.mark.parametrize(
    "text", ["time + weight", "max(volume, time)", "slack + 2", "time ^ 2", "critical_ratio ^ 2", "due", "exp(weight)"]
)
def test_what_is_unsound_or_tied_to_the_clock_is_no_tree(text):
    assert expression_of(text) is None


def test_a_ranking_needs_no_outer_factor_or_offset():
    assert formula_text(ranking(expression_of("-4 * (3 + 2 * weight)"))) == "-weight"


def test_words_say_which_way_each_name_counts():
    words = in_words(expression_of("weight / (time + max(slack, 0)) - changeover / remaining_work / remaining_work"))
    assert words == (
        "Favours lots with more weight and remaining work; and with less processing time, slack and changeover time."
    )
    assert "The effect of weight depends" in in_words(expression_of("weight * slack"))
