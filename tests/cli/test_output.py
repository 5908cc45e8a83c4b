import json

import pytest

from kwsp.cli.output import deliver
from kwsp.errors import KwspError
from tests.report.plants import glaze_schedule, glazes


def test_deliver_prints_the_chart_and_the_objective(capsys):
    deliver(glazes(), glaze_schedule(glazes()).model_copy(update={"lower_bound": 189}), ascii_only=True)
    printed = capsys.readouterr().out
    assert printed.isascii() and "\nR1 ==" in printed
    assert printed.endswith("Objective: makespan = 210, bound 189, gap 10.00%\n")


def test_deliver_prints_only_json_and_writes_the_same(capsys, tmp_path):
    deliver(glazes(), glaze_schedule(glazes()), out=tmp_path / "s.json", as_json=True)
    assert json.loads(capsys.readouterr().out) == json.loads((tmp_path / "s.json").read_text())


def test_the_result_is_printed_even_if_it_cannot_be_written(capsys, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(KwspError):
        deliver(glazes(), glaze_schedule(glazes()), out=tmp_path / "file" / "s.json")
    assert "makespan = 210" in capsys.readouterr().out
