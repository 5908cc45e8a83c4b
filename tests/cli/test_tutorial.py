import re
import runpy
import shlex
import shutil
from pathlib import Path

from kwsp.db.files import load, load_plan

ROOT = Path(__file__).parents[2]


def test_the_example_is_what_its_script_draws():
    script = runpy.run_path(str(ROOT / "examples" / "draw_workshop.py"))
    assert load("workshop") == script["draw"]()
    assert (ROOT / "examples" / "workshop-orders.csv").read_bytes().splitlines() == script["new_orders"]().splitlines()


def test_the_tutorial_runs_as_it_stands(kwsp_command, tmp_path, monkeypatch):
    """Each `sh` block is run, and each line of a `text` block must be among what the last command printed."""
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for name in re.findall(r"\]\(\.\./(examples/.*?)\)", page):
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    output = ""
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        for line in block.replace("\\\n", "").splitlines():
            if kind == "text":
                assert line in output
                continue
            program, *arguments = shlex.split(line)
            status, output, error = kwsp_command(*arguments)
            assert (program, status) == ("kwsp", 0), f"{line}\n{error}"

    first, before, after = (load_plan(name) for name in ("fifo.json", "monday.json", "wednesday.json"))
    assert 0 < before.measures["tardiness"] < first.measures["tardiness"] / 2
    done = [run for run in before.runs if run.leave < after.now]
    assert len(done) > 100
    assert {(run.order, run.operation, run.machine, run.start, run.end) for run in done} <= {
        (run.order, run.operation, run.machine, run.start, run.end) for run in after.runs
    }
    assert {run.order for run in after.runs} == {run.order for run in before.runs} - {"0530"} | {"0555"}
    assert "Re-planned at 2027-03-03 10:00" in Path("wednesday.html").read_text(encoding="utf-8")
