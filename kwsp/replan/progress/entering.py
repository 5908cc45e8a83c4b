"""Entering one row of a report: its times, its machine and its counts."""

from itertools import accumulate, takewhile

from kwsp.model.plan import Record
from kwsp.model.schedule import Run
from kwsp.model.time.rates import run_duration
from kwsp.model.usage import TOLERANCE
from kwsp.replan.progress.floor import Floor
from kwsp.replan.progress.lots import shrink, split_off
from kwsp.replan.progress.matching import from_the_first_meant, named_runs
from kwsp.replan.progress.report import Report, ReportError
from kwsp.replan.progress.scrap import count_waste
from kwsp.sim.partial_schedule import run_key


class Entry:
    """A row that is not blank, with the runs that it covers. Only the last of them can be under way."""

    def __init__(self, floor: Floor, report: Report, candidates: list[Run]) -> None:
        self.floor, self.report = floor, report
        self.started, self.ended = self._span(candidates[0])
        recorded = list(takewhile(self._was_within_span, candidates))
        self.new_scrap = self._new_scrap(recorded)
        self.runs = self._covered(candidates, len(recorded))
        self.items_left = self._items_left()

    def _refusal(self, cause: str) -> ReportError:
        return ReportError(self.report, cause)

    def _span(self, first: Run) -> tuple[int, int]:
        report, now, when = self.report, self.floor.now, self.floor.when
        for word, time in (("started", report.started), ("finished", report.finished)):
            if time is not None and time > now:
                raise self._refusal(f"it cannot have {word} at {when(time)}, since now is {when(now)}.")
        ended = now if report.finished is None else report.finished
        if report.started is None and not (first.start <= ended and (first.actual or first.start < now)):
            raise self._refusal("say when it started.")
        started = first.start if report.started is None else report.started
        if started > ended:
            raise self._refusal(f"it cannot have finished at {when(ended)}, before it started at {when(started)}.")
        return started, ended

    def _was_within_span(self, run: Run) -> bool:
        record = self.floor.records.get(run_key(run))
        return record is not None and (record.started == self.started or record.started < self.ended)

    def _new_scrap(self, recorded: list[Run]) -> int:
        known = sum(self.floor.records[run_key(run)].scrapped for run in recorded)
        if self.report.scrapped is not None and self.report.scrapped < known:
            raise self._refusal(f"{known} scrapped were reported before, and are being made again. Give the total.")
        return 0 if self.report.scrapped is None else self.report.scrapped - known

    def _covered(self, candidates: list[Run], recorded: int) -> list[Run]:
        """As many runs as the items need. Without a count: the lot if it is finished, and else what has begun."""
        report, own = self.report, [run for run in candidates if run.lot == candidates[0].lot]
        least = 1 if report.done is not None else len(own) if report.finished is not None else max(recorded, 1)
        count = (report.done or 0) + self.new_scrap
        for length, items in enumerate(accumulate(run.items for run in candidates), 1):
            last = candidates[length - 1]
            ends_lot = length == len(candidates) or candidates[length].lot != last.lot
            # A count that was true then may include items that were scrapped further on.
            lost = sum({run.lot: self.floor.scrapped(run) for run in candidates[:length]}.values()) if ends_lot else 0
            if length >= least and count <= items + lost and self.new_scrap <= items:
                return candidates[:length]
        counted = " and ".join(f"{n} {word}" for n, word in ((report.done, "done"), (report.scrapped, "scrapped")) if n)
        raise self._refusal(f"{counted} are more than the {items} items that there are.")

    def _items_left(self) -> int:
        """The items of the last run that are neither done nor scrapped."""
        report, last = self.report, self.runs[-1]
        if report.done is None:
            return 0 if report.finished is not None else max(last.items - self.new_scrap, 0)
        left = max(sum(run.items for run in self.runs) - report.done - self.new_scrap, 0)
        if left and report.finished is not None and len(self.floor.parts_of(last)) > 1:
            if left > self.floor.scrapped(last):
                raise self._refusal(
                    f"its lot moves in parts, and part {last.part} lacks {left} items. Leave finished empty while "
                    "it goes on, or give them as scrapped."
                )
            return 0
        if left == last.items and report.finished is not None:
            raise self._refusal("it is finished, but no item is done or scrapped. Leave finished empty, or count them.")
        return left

    def enter(self, lost: dict[tuple[str, int], int]) -> None:
        """Scrap in a lot of several parts is only added to `lost`, since later rows still name those parts."""
        floor, last = self.floor, self.runs[-1]
        is_under_way = self.report.finished is None and self.items_left > 0
        self._set_machines()
        self._set_times(is_under_way)
        scrap = self.new_scrap
        for run in reversed(self.runs):
            left = self.items_left if run is last else 0
            own = min(scrap, run.items - left)
            scrap -= own
            self._record(run, run.items - left - own, own, is_under_way and run is last)
            if own:
                count_waste(floor, run, own)
            if left and not is_under_way:
                split_off(floor, run, left)
            if len(floor.parts_of(run)) > 1:
                lost[run.order, run.lot] = lost.get((run.order, run.lot), 0) + own
            else:
                shrink(floor, run.order, run.lot, own)

    def _set_machines(self) -> None:
        """The lot's other parts go with it."""
        floor, name = self.floor, self.report.machine
        for run in self.runs:
            if name is None or name == run.machine:
                continue
            machine, operation = floor.plant.machines[name], floor.plant.step(run).operation
            if machine.group.name != operation.group or operation.time_on(name) is None:
                raise self._refusal(f"{name} cannot do {run.operation}. If it can, add that to the technology first.")
            for part in floor.parts_of(run):
                if floor.is_firm(part) and part not in self.runs:
                    raise self._refusal(
                        f"part {part.part} of its lot was on {part.machine}; a lot keeps to one machine."
                    )
                part.machine, part.changeover_start, part.pauses = name, part.start, None

    def _set_times(self, is_under_way: bool) -> None:
        """Several runs share the span by their work. Those that were finished before keep their times."""
        floor, runs, begin = self.floor, self.runs, self.started
        while len(runs) > 1 and floor.is_firm(runs[0]) and begin <= runs[0].start and runs[0].end <= self.ended:
            runs, begin = runs[1:], runs[0].end
        machine = floor.plant.machines[runs[0].machine]
        size = sum(run.items * floor.plant.step(run).operation.size for run in runs)
        is_one_load = size <= (machine.load_capacity or -1) * (1 + TOLERANCE)
        shares = [run.items for run in runs[:-1]] + [runs[-1].items - self.items_left]
        first, worked = begin, machine.working.between(begin, self.ended)
        for run, share in zip(runs, accumulate(shares), strict=True):
            if run is not runs[0] and not is_one_load:
                ready = max((each.end for each in floor.inputs(run) if floor.is_firm(each)), default=0)
                begin = min(max(begin, ready), self.ended)
            if run is runs[-1] or is_one_load:
                end = self.ended + is_under_way
            elif worked:
                end = max(begin, machine.working.finish(first, worked * share // sum(shares)))
            else:
                end = max(begin, first + (self.ended - first) * share // sum(shares))
            if run.start != begin:
                run.changeover_start, run.pauses, run.waited_for, run.ready = begin, None, None, None
            elif run.end != end and not run.actual:
                run.pauses = None
            run.start, run.end = begin, end
            begin = begin if is_one_load else end

    def _record(self, run: Run, done: int, scrapped: int, is_under_way: bool) -> None:
        floor, key = self.floor, run_key(run)
        old, planned = floor.records.get(key), floor.planned.get(key)
        if is_under_way:
            floor.work_left[key] = self._work_left(run, done, old)
            done = old.done if old and self.report.done is None else done
        else:
            floor.work_left.pop(key, None)
        if old is None:
            old = Record(
                order=run.order,
                lot=run.lot,
                part=run.part,
                operation=run.operation,
                machine=run.machine,
                started=0,
                as_of=0,
            )
            if planned is not None:
                plan = {"planned_machine": planned.machine, "planned_start": planned.start, "planned_end": planned.end}
                old = old.model_copy(update=plan)
        facts = {"started": run.start, "finished": None if is_under_way else run.end, "as_of": floor.now}
        floor.records[key] = old.model_copy(
            update={**facts, "machine": run.machine, "done": done, "scrapped": old.scrapped + scrapped}
        )
        run.actual, floor.sources[key] = True, self.report
        floor.firm.add(key)
        floor.waiting.discard(key)
        floor.implied.discard(key)

    def _work_left(self, run: Run, done: int, old: Record | None) -> int:
        """That of the items left. Without a count, the run is taken to go at its usual pace."""
        floor, step = self.floor, self.floor.plant.step(run)
        working, is_oven = floor.plant.machines[run.machine].working, floor.is_oven(run.machine)
        usual = (step.duration(run, is_oven) or 0) - working.worked(run.start, floor.now, run.pauses)
        per_item = step.operation.time_on(run.machine) or 0
        if self.report.done is None and old is not None and old.started == run.start and old.finished is None:
            forecast = floor.planned.get(run_key(run), run)
            return max(working.worked(floor.now, max(forecast.end, floor.now), forecast.pauses), 1)
        if self.report.done is None or is_oven:
            return max(usual, 1)
        return max(run_duration(per_item, self.items_left, 0), usual if done == 0 or not per_item else 0, 1)


def enter_rows(floor: Floor, rows: list[Report]) -> None:
    """They are entered in order of time, so that each finds the lots as the earlier ones have left them."""
    lost: dict[tuple[str, int], int] = {}
    for report in sorted(rows, key=lambda row: row.started if row.started is not None else row.finished or floor.now):
        if candidates := named_runs(floor, report):
            Entry(floor, report, from_the_first_meant(floor, report, candidates)).enter(lost)
    for (order, lot), items in lost.items():
        shrink(floor, order, lot, items)
