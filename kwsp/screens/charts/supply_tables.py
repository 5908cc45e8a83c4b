"""The tables of people and tools against their capacity, and of the stocks."""

from functools import partial

from rich.text import Text

from kwsp.report import analysis
from kwsp.report.analysis import ResourceTime
from kwsp.report.charts.glyphs import CHANGEOVER_COLOUR, QUIET_COLOUR, WORKING_COLOUR, Glyphs
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import counted, figure
from kwsp.report.units import instant_words, length_words
from kwsp.report.waits import material_waits
from kwsp.screens.charts.result_tables import AnalysisView
from kwsp.screens.widgets.table import Column
from kwsp.screens.widgets.text import line


class ResourcesView(AnalysisView):
    def _fill(self, timeline: Timeline, glyphs: Glyphs) -> None:
        times, length = analysis.resource_times(timeline), partial(length_words, timeline.clock)
        width = min(max(self.size.width - 82, 6), 50)

        def bar(time: ResourceTime) -> Text:
            working, busy = (round(time.share(each) * width) for each in (time.working, time.working + time.changeover))
            return Text.assemble(
                (glyphs.working * working, WORKING_COLOUR),
                (glyphs.changeover * (busy - working), CHANGEOVER_COLOUR),
                (glyphs.rule * (width - busy), QUIET_COLOUR),
            )

        columns = [
            Column("Resource", lambda time: time.resource.name),
            Column("Load", lambda time: f"{time.load:.0%}", lambda time: time.load, right=True),
            Column("Split", bar, lambda time: time.load),
            Column("Peak", lambda time: f"{figure(time.peak)} of {figure(time.resource.capacity)}", right=True),
            Column("Work", lambda time: length(time.working), lambda time: time.working, right=True),
            Column("Changeover", lambda time: length(time.changeover), lambda time: time.changeover, right=True),
            Column("Available", lambda time: length(time.available), lambda time: time.available, right=True),
        ]
        self.finding.update(line(analysis.bottleneck_sentence(analysis.machine_times(timeline), times), "bold"))
        self.table.set_columns(columns, times)


class StocksView(AnalysisView):
    def _fill(self, timeline: Timeline, glyphs: Glyphs) -> None:
        waits = material_waits(timeline)
        waiting = {name: sum(wait.material == name for wait in waits) for name in {wait.material for wait in waits}}

        def amount(title: str, name: str) -> Column:
            return Column(title, lambda each: figure(getattr(each, name)), lambda each: getattr(each, name), right=True)

        columns = [
            Column("Material", lambda each: each.material.name),
            Column("Runs wait", lambda each: str(waiting.get(each.material.name, "")), right=True),
            amount("Lowest", "lowest"),
            Column("Minimum", lambda each: figure(each.material.minimum), right=True),
            Column(
                "Lowest at", lambda each: instant_words(timeline.clock, each.lowest_at), lambda x: x.lowest_at, True
            ),
            Column("At start", lambda each: figure(each.material.stock), right=True),
            amount("At end", "closing"),
        ]
        finding = "No run waits for a material."
        if waits:
            worst = max(sorted(waiting), key=waiting.__getitem__)
            finding = f"{counted(len(waits), 'run waits', 'runs wait')} for a material, most often for {worst}."
        self.finding.update(line(finding, "bold"))
        self.table.set_columns(columns, analysis.stock_results(timeline))
