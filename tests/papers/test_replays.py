import json
import runpy
from functools import partial

import pytest

from kwsp.checker.check import check
from kwsp.db.examples import examples_folder
from kwsp.papers import chemical, evol, polystyrene, shears
from kwsp.papers.chemical_plant import drawn_plant
from kwsp.papers.evol import random_shop
from kwsp.papers.findings import rank_correlation
from kwsp.papers.table import example
from kwsp.search.progress import Monitor


def test_the_polystyrene_example_is_what_its_script_draws():
    drawn = runpy.run_path(str(examples_folder() / "draw_polystyrene.py"))["draw"]()
    assert drawn == json.loads((examples_folder() / "polystyrene.json").read_text(encoding="utf-8"))
    assert sum(order["quantity"] for order in drawn["orders"]) > 3 * drawn["horizon"] / 220


def test_the_replay_keeps_the_papers_findings(kwsp_command, monkeypatch):
    monkeypatch.setattr(chemical, "replay", partial(chemical.replay, drawings=3))
    status, output, _ = kwsp_command("replay", "--json")
    tables = [json.loads(output)[f"table{number}"] for number in (1, 2, 3)]
    assert (status, sum(map(len, tables))) == (0, 47)
    for unsplit, *rows in tables[:2]:
        assert min(row["whole_lot"]["ours"] for row in rows) < 0.97 * unsplit["whole_lot"]["ours"]
        assert {row["whole_lot"]["ours"] - row["item_by_item"]["ours"] for row in rows if row["max_size"] == 1} == {0}


def test_the_fresh_drawings_are_simulated_as_our_own_is():
    table = chemical.TABLES[2]
    replayed = chemical.replay(table, Monitor(), drawings=2)
    assert drawn_plant(2) == example("chemical-2") != drawn_plant(2, seed=1)
    ours = [(row["whole_lot"]["ours"], row["item_by_item"]["ours"]) for row in replayed.document["table3"]]
    assert chemical.makespans(table, drawn_plant(2)) == ours
    assert replayed.document["table3_correlation"]["drawings"] == 2
    assert f"Spearman {chemical.correlation(table, ours):+.2f}" in " ".join(replayed.notes)
    assert chemical.paper_control().groups["mixer"].weights == {"volume": 1}


def test_rank_correlation_shares_ranks_among_ties():
    assert rank_correlation([1, 2, 2, 9], [10, 30, 20, 40]) == pytest.approx(0.9**0.5)
    assert rank_correlation([3, 2, 1], [1, 5, 90]) == -1
    assert rank_correlation([4, 4], [1, 2]) == 0


def test_the_polystyrene_replay_sets_our_figures_beside_the_published(kwsp_command, monkeypatch):
    table = polystyrene.replay(Monitor(), many=200)
    monkeypatch.setattr(polystyrene, "replay", lambda _, many=1: table if many else table._replace(title="Short form"))
    *short, monte_carlo, evolution = json.loads(kwsp_command("replay", "polystyrene", "--json")[1])["rows"]
    assert [sum(stage["trials"] for stage in row["ours"]["stages"]) for row in short] == [150] * 16
    assert monte_carlo["ours"]["best"] >= short[0]["ours"]["best"]
    assert evolution["ours"]["stages"][0] == short[5]["ours"]["stages"][0]
    best = table.rows[6].solutions()["Found"].schedule.measures["throughput"]
    assert short[6]["ours"]["best"] == best
    printed = kwsp_command("replay", "polystyrene")[1]
    assert f"{best:.0f} (498)" in printed and f"200 trials: best Q {evolution['ours']['best']:.0f}" in printed
    assert "constants that we chose" in " ".join(printed.split()) and "eproduced: the two searches tie" in printed
    assert "Short form" in kwsp_command("replay", "polystyrene", "--quick")[1]


def test_the_evol_replay_reports_the_idle_time_of_its_own_schedules(kwsp_command, monkeypatch):
    monkeypatch.setattr(evol, "shops", lambda: [random_shop(1, groups=4, products=4, pieces=2, assembly=True)])
    stories, run_evol = [], evol.run_evol
    monkeypatch.setattr(evol, "run_evol", lambda *arguments: stories.append(run_evol(*arguments)) or stories[-1])
    table = evol.replay(Monitor())
    paper, all_four = ({step.correction for step in story.steps[1:]} for story in stories)
    assert paper <= {"load"} and all_four - {"load"}
    for row, record in zip(table.rows, table.document["rows"], strict=True):
        before, after = (each.schedule.measures["idle_time"] for each in row.solutions().values())
        assert (record["idle_time"][0], record["idle_time"][-1]) == (before, after)
        assert record["cut"] == 1 - after / before
    assert [record["variant"] for record in table.document["rows"]] == ["paper", "all four"]
    assert table.document["rows"][1]["cut"] > 0
    cut = table.document["rows"][0]["cut_in_5_stages"]
    assert table.document["summary"]["paper"]["median"] == cut
    assert [each["reproduced"] for each in table.document["findings"]] == [cut > 0, cut >= 0.15]
    assert "15-35%" in kwsp_command("replay", "evol")[1]


def test_all_settings_of_the_shears_replay_agree(kwsp_command, monkeypatch):
    monkeypatch.setattr(shears, "ORDERS", 4)
    rows = {row["title"]: row for row in json.loads(kwsp_command("replay", "shears", "--json")[1])["rows"]}
    assert len({row["losses"] for row in rows.values()}) == 1
    assert rows["no rule"]["states"]["made"] > rows["least bound"]["states"]["made"]
    assert rows["L = 1"]["states"]["most_held"] <= 4


def test_a_replayed_search_is_shown_on_the_project_that_it_solved():
    monitor = Monitor(lambda progress: monitor.stop())
    solutions = shears.replay(monitor).rows[0].solutions().values()
    assert [check(each.project, each.schedule).feasible for each in solutions] == [True, True]
