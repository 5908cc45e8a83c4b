"""The session's background work: one long job at a time, and lanes of short work."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from kwsp.db.workspace.records import Snapshot, pack_schedule
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.screens.state.jobs import BackgroundJob, Failed, Lane, Post, in_background
from kwsp.search.progress import Monitor, Progress

T = TypeVar("T")
_SIMULATION = "simulation"


class BackgroundWork:
    """The runner of all work off the UI thread. `post` calls a function on that thread; `report` shows an error.

    Its own methods are called from the UI thread only.
    """

    def __init__(self, post: Post, report: Failed, job_changed: Callable[[], object]) -> None:
        self.job: BackgroundJob | None = None
        self._post, self._report, self._job_changed = post, report, job_changed
        self._lanes: dict[str, Lane] = {}
        self._packed: tuple[Schedule, Snapshot] | None = None
        self.opening = 0  # counts the projects that were opened

    @property
    def busy(self) -> bool:
        return self.job is not None or any(lane.busy for lane in self._lanes.values())

    @property
    def simulating(self) -> bool:
        return _SIMULATION in self._lanes and self._lanes[_SIMULATION].busy

    @property
    def activity(self) -> BackgroundJob | None:
        """The job, or else a stand-in for the short work that has been going on longest."""
        since = [lane.busy_since for lane in self._lanes.values() if lane.busy_since is not None]
        if self.job is not None or not since:
            return self.job
        return BackgroundJob("Simulating" if self.simulating else "Working", started=min(since))

    def run_simulation(
        self,
        project: Project,
        control: Control,
        plan: Plan | None,
        done: Callable[[Schedule], object],
        failed: Failed | None = None,
    ) -> None:
        """Short work that Ctrl+C or a newer simulation ends early. With a plan, it starts from that plan's now."""
        unwanted = threading.Event()

        def work() -> Schedule:
            if plan is not None:
                from kwsp.replan.from_now import simulate_from

                return simulate_from(project, plan, control)
            from kwsp.sim.simulator import Simulator

            simulator = Simulator(project, control, engine="auto")
            simulator.should_stop = unwanted.is_set
            simulator.run()
            return simulator.schedule()

        self.run_latest(work, done, failed, _SIMULATION, unwanted.set)

    def run_latest(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
        lane: str = "",
        interrupt: Callable[[], object] | None = None,
    ) -> None:
        """Short work without a progress bar. Within a lane, only the newest request is answered."""
        done, failed = self._while_open(done), self._while_open(failed or self._report)
        self._lanes.setdefault(lane, Lane(self._post)).request(lambda: self._prepared(work()), done, failed, interrupt)

    def run_job(
        self,
        title: str,
        work: Callable[[Monitor], T],
        done: Callable[[T], object],
        on_progress: Callable[[Progress], object] | None = None,
        failed: Failed | None = None,
    ) -> bool:
        """Start long work, unless some is under way. A stopped job still ends in `done`, with its best so far."""
        if self.job is not None:
            self._report(InputError(f'"{self.job.title}" is still running. Wait for it, or stop it with Ctrl+C.'))
            return False
        job = self.job = BackgroundJob(title)
        relay = self._while_open(on_progress) if on_progress else None

        def note(progress: Progress) -> None:
            job.progress = progress
            if relay is not None:
                self._post(partial(relay, progress))

        def end(callback: Callable[[Any], None], outcome: Any) -> None:
            if self.job is job:
                self.job = None
                self._job_changed()
                callback(outcome)

        job.monitor = Monitor(note)
        ends = [partial(end, self._while_open(callback)) for callback in (done, failed or self._report)]
        in_background(lambda: self._prepared(work(job.monitor)), ends[0], ends[1], self._post)
        self._job_changed()
        return True

    def stop_job(self) -> None:
        if self.job is not None:
            self.job.monitor.stop()
        elif self.simulating:
            self._lanes[_SIMULATION].give_up()

    def abandon_job(self) -> None:
        """Stop the job and do not wait for its result."""
        if self.job is not None:
            self.job.monitor.stop()
        self.job = None
        self._job_changed()

    def _drop_pending_work(self) -> None:
        """Stop what can be stopped. Whatever still arrives is ignored."""
        self.opening += 1
        self.abandon_job()
        self.stop_job()

    def _prepared(self, result: T) -> T:
        """Pack a schedule for the log while still off the interface's thread."""
        if isinstance(result, Schedule):
            self._packed = (result, pack_schedule(result))
        return result

    def _while_open(self, callback: Callable[[Any], object]) -> Callable[[Any], None]:
        opening = self.opening

        def call(outcome: Any) -> None:
            if self.opening == opening:
                callback(outcome)

        return call
