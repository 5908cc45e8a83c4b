"""The Load planning card: the plant on one side, and on the other its plan, which follows every edit."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.db.formats.plant_file import load_plant, save_plant
from kwsp.errors import InputError, KwspError
from kwsp.load_planning.plant import Plant
from kwsp.load_planning.validation import gaps
from kwsp.screens.cards.card import Card
from kwsp.screens.cards.file_dialogs import ask_open, ask_save
from kwsp.screens.cards.shop_floor.planning import market, production, storage, uncertainty
from kwsp.screens.cards.shop_floor.planning.parts import PlantItemKind, StoredPlant, fault_in_words
from kwsp.screens.cards.shop_floor.planning.settings import PlantSettings, rolling_dialog
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line, plain
from kwsp.screens.widgets.views import View, ViewBar
from kwsp.search.progress import Monitor

if TYPE_CHECKING:
    from kwsp.load_planning.horizons import LoadPlan

_PARTS: dict[str, type[PlantItemKind]] = {
    "Nodes": storage.Nodes,
    "Streams": storage.Streams,
    "Units": production.Units,
    "Regimes": production.Regimes,
    "Blends": production.Blends,
    "Quality": production.QualityLimits,
    "Supplies": market.Supplies,
    "Sales": market.Sales,
    "Changes": market.TimedChanges,
    "Horizons": market.Horizons,
    "Deviations": uncertainty.Deviations,
    "Correlations": uncertainty.Correlations,
}
# For each side, its tabs and their keys. The letters of the card's and the tables' own commands are taken.
_KEYS = {
    "plant": dict(zip(["Nodes", "Switches", *list(_PARTS)[1:], "Settings"], "nktugbylzjhmor", strict=True)),
    "plan": {
        **{"Summary": "u", "Loads": "l", "Stocks": "t", "Profit": "o", "Switches": "k"},
        **{"Risks": "y", "Ranges": "g", "Trades": "z", "Blends": "b"},
    },
}
_TABS = {side: list(keys) for side, keys in _KEYS.items()}
_SCOPES = {"each": "in each period", "first": "in the first period", "none": "in no period"}


class _Tabs(ViewBar):
    """A line of tabs that change with the side and the plan."""

    def __init__(self, id: str) -> None:
        super().__init__([View("", "", "")])
        self.id = id

    def show(self, views: list[View], current: str) -> None:
        self.views, self.current = views, current
        self.refresh(layout=True)


class PlanningCard(Card):
    HELP = """
What a continuous plant should run in each period, how surely that plan holds, and which tanks to lend so that it does.

p turns between the plant and its plan, and v and V go through the tabs. The plan is made again whenever the \
plant has changed. h shows the next horizon, and each shorter one ends with the stocks that the one above planned.

A measure of 1 means that no disturbance can change the plan's structure. Joint is the probability that nothing \
fails; marginal and fuzzy look at the weakest limit alone; variation is the largest ratio of spread to margin. \
"0.600 > 0.986" is a figure before and after switching tanks.
"""
    WATCHES = SessionChange.DOCUMENTS | SessionChange.JOB
    BINDINGS = [
        Binding("p", "turn_side", "Plant/plan", tooltip="Turn between the plant and its plan"),
        Binding("v,right_square_bracket", "turn(1)", "View", tooltip="Next view"),
        Binding("V,left_square_bracket", "turn(-1)", "Previous view", show=False),
        Binding("h", "next_horizon", "Horizon", tooltip="Show the next horizon"),
        Binding("w", "next_scope", "Switching", tooltip="Switch tanks in each period, in the first, or in none"),
        Binding("f", "roll", "Roll", tooltip="Roll the horizons forward from the actual stocks"),
        Binding("x", "export", "Export", tooltip="Write the plan, or the plant, to a file"),
        Binding("i", "import", "Import a plant file", show=False),
        Binding("r", "replan", "Plan again", show=False),
        *(
            Binding(key, f"tab('{side}', '{tab}')", f"View of the {side}: {tab}", show=False)
            for side, keys in _KEYS.items()
            for tab, key in keys.items()
        ),
    ]
    DEFAULT_CSS = """
    PlanningCard {
        #sides { background: $panel; }
        #note { height: auto; max-height: 3; padding: 0 1; }
        #words { padding: 1 1 0 1; }
    }
    """

    def compose(self) -> ComposeResult:
        self._stored = StoredPlant(self.session)
        self._reset()
        self._listing = ItemTable(storage.Nodes(self._stored))
        self._editors = {"Switches": storage.SwitchMatrix(self._stored), "Settings": PlantSettings(self._stored)}
        self._table = FilterTable(id="plan")
        self._page = VerticalScroll(Static(id="words"))
        self._panes: list[Widget] = [self._listing, *self._editors.values(), self._table, self._page]
        yield _Tabs(id="sides")
        yield _Tabs(id="tabs")
        yield from self._panes
        yield Static(id="note")

    def _reset(self) -> None:
        self._side, self._horizon, self._scope = "plant", 0, "each"
        self._tab = {side: tabs[0] for side, tabs in _TABS.items()}
        self._asked: tuple[Plant, str] | None = None
        self._answer: LoadPlan | KwspError | None = None
        self._drawn: Any = None

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self._reset()
            self._side = "plant" if gaps(self._stored.plant) else "plan"
        self._draw()

    def on_resize(self) -> None:
        if self._drawn is not None and self._tab["plan"] == "Stocks":
            self._drawn = None
            self.note_changes(SessionChange.DOCUMENTS)

    @property
    def _is_asked(self) -> bool:
        return self._asked is not None and self._asked[0] is self._stored.plant and self._asked[1] == self._scope

    @property
    def _plan(self) -> "LoadPlan | None":
        """The plan of the plant as it is now, if there is one."""
        return self._answer if self._is_asked and not isinstance(self._answer, KwspError) else None

    def _draw(self) -> None:
        plant = self._stored.plant
        if self._side == "plan" and not self._is_asked and self.session.job is None and not gaps(plant):
            self._start_planning()
        plan = self._plan
        self._horizon %= len(plan.horizons) if plan else max(len(plant.horizons), 1)
        # Progress comes many times a second, and none of it changes what is shown here.
        state = (plant, self._is_asked and id(self._answer), self._side, self._tab[self._side], self._horizon)
        if state == self._drawn:
            return
        self._drawn = state
        had_focus = self.has_focus_within or self.has_focus
        pane, note = self._draw_plant() if self._side == "plant" else self._draw_plan(plan)
        for each in self._panes:
            each.display = each is pane
        self.query_one("#note", Static).update(note)
        self._draw_tabs()
        if had_focus and not (pane.has_focus_within or pane.has_focus):
            self.screen.set_focus(pane.rows if isinstance(pane, FilterTable) else pane)
        self.refresh_bindings()

    def _draw_tabs(self) -> None:
        horizons = sorted(self._stored.plant.horizons, key=lambda horizon: -horizon.length)
        names = [line(horizon.name).plain for horizon in horizons]
        first = f"Plan: {names[0]}" if names else "Plan"
        sides = [
            View("p", "plant", "Plant"),
            *(View("h" if at else "p", f"plan-{at}", name) for at, name in enumerate([first, *names[1:]])),
        ]
        self.query_one("#sides", _Tabs).show(sides, "plant" if self._side == "plant" else f"plan-{self._horizon}")
        self.query_one("#tabs", _Tabs).show(
            [View(key, tab, tab) for tab, key in _KEYS[self._side].items()], self._tab[self._side]
        )

    def _draw_plant(self) -> tuple[Widget, Content]:
        tab, plant = self._tab["plant"], self._stored.plant
        editor: Any = self._editors.get(tab, self._listing)
        if editor is self._listing and type(editor.kind) is not _PARTS[tab]:
            editor.action_clear_filter()
            editor.set_rows([])
            editor.kind, editor.empty = _PARTS[tab](self._stored), _PARTS[tab].EMPTY
        editor.reload()
        if missing := gaps(plant):
            return editor, line(f"To plan: {fault_in_words(plant, missing[0])}", "$text-warning")
        return editor, line("Ready: p shows the plan.", "$text-muted")

    def _draw_plan(self, plan: "LoadPlan | None") -> tuple[Widget, Content]:
        words, tab = self.query_one("#words", Static), self._tab["plan"]
        if plan is None:
            words.update(self._why_no_plan())
            return self._page, Content()
        from kwsp.screens.cards.shop_floor.planning import results  # needs the solver, which planning has loaded

        horizon = plan.horizons[self._horizon]
        stopped = line(" Stopped early: r plans again.", "bold $text-warning") if plan.stopped else Content()
        if tab == "Summary":
            words.update(results.summary(horizon))
            return self._page, line(f"Tanks are switched {_SCOPES[self._scope]} (w).", "$text-muted") + stopped
        caption = results.show_view(self._table, horizon, tab.lower(), self.workbench.ascii_only, self.size.width)
        return self._table, caption + stopped

    def _why_no_plan(self) -> Content:
        plant = self._stored.plant
        if missing := gaps(plant):
            steps = "\n".join(f"  {fault_in_words(plant, fault)}" for fault in missing)
            return plain(f"The plant is not finished. Press p to edit it, or i to import one.\n\n{steps}")
        if self._is_asked and isinstance(self._answer, KwspError):
            return plain(self._answer.message, "$text-error") + plain("\n\np edits the plant; r plans again.")
        return plain("Planning..." if self._is_asked else "Waiting for the work that is under way.", "$text-muted")

    def _start_planning(self) -> None:
        asked = self._asked = (self._stored.plant, self._scope)
        self._answer = None

        def work(monitor: Monitor) -> "LoadPlan | KwspError":
            from kwsp.load_planning.horizons import plan

            try:
                return plan(asked[0], asked[1], monitor=monitor)  # type: ignore[arg-type]
            except KwspError as error:
                return error

        def answered(answer: "LoadPlan | KwspError") -> None:
            if self._asked is asked:
                self._answer = answer
                self.note_changes(SessionChange.DOCUMENTS)

        def failed(error: Exception) -> None:
            answered(KwspError(f"Planning failed: {error!r}"))

        self.session.run_job("Load planning", work, answered, failed=failed)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "tab":
            return parameters[0] == self._side
        return action not in ("next_horizon", "next_scope", "replan", "roll") or self._side == "plan"

    def action_view(self, name: str) -> None:
        side, _, horizon = name.partition("-")
        if side in _TABS:
            self._side, self._horizon = side, int(horizon or self._horizon)
        else:
            self._tab[self._side] = name
        if self._side == "plan" and not horizon:
            self._table.action_clear_filter()
            self._table.set_rows([])
            self._drawn = None
        self._draw()
        self.take_focus()

    def action_tab(self, side: str, tab: str) -> None:
        self.action_view(tab)

    def action_turn_side(self) -> None:
        self.action_view("plan" if self._side == "plant" else "plant")

    def action_turn(self, step: int) -> None:
        tabs = _TABS[self._side]
        self.action_view(tabs[(tabs.index(self._tab[self._side]) + step) % len(tabs)])

    def action_next_horizon(self) -> None:
        self.action_view(f"plan-{self._horizon + 1}")

    def action_next_scope(self) -> None:
        scopes = list(_SCOPES)
        self._scope = scopes[(scopes.index(self._scope) + 1) % len(scopes)]
        self.workbench.tell(f"Tanks are switched {_SCOPES[self._scope]}.")
        self._draw()

    def action_replan(self) -> None:
        self._asked = None
        self._draw()

    def action_roll(self) -> None:
        self.app.push_screen(rolling_dialog(self._stored, self._plan))

    def action_import(self) -> None:
        def chosen(path: Path) -> None:
            self._stored.keep(load_plant(path), f"Import the plant {path.name}")
            self.workbench.tell(f"Imported {path.name}. Ctrl+Z brings back the plant that was here.")

        ask_open(self.workbench, "Import a plant file", chosen)

    def action_export(self) -> None:
        plant, plan = self._stored.plant, self._plan
        if self._side == "plant":
            ask_save(
                self.workbench, "Write the plant file", "plant.json", lambda path: self._write(save_plant, plant, path)
            )
        elif plan is None:
            raise InputError("There is no plan to export yet.")
        else:
            from kwsp.report.load_planning.export import save_plan

            title = "Write the plan: .xlsx, .json, or .csv for one file a table"
            ask_save(self.workbench, title, "plan.xlsx", lambda path: self._write(save_plan, plan, path))

    def _write(self, save: Any, what: Any, path: Path) -> None:
        def written(_: object) -> None:
            name = path.with_stem(f"{path.stem}-*") if path.suffix.lower() == ".csv" else path
            self.workbench.tell(f"Wrote {name}.")

        self.session.run_latest(lambda: save(what, path), written, lane=f"write {path}")
