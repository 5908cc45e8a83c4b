"""The few lines that say what a horizon's plan earns and how surely it holds."""

import math

from kwsp.load_planning.horizons import HorizonPlan
from kwsp.load_planning.outcome import Assessment
from kwsp.load_planning.programme import Role
from kwsp.load_planning.wording import amount
from kwsp.report.load_planning.views import quantity, share
from kwsp.report.text import counted


def heading(plan: HorizonPlan) -> str:
    periods, plant = plan.programme.periods, plan.programme.plant
    count = counted(len(periods), "period")
    return f"{plan.name}: {plant.time_unit} {amount(periods[0].start)} to {amount(periods[-1].end)}, {count}"


def measure_rows(plan: HorizonPlan) -> tuple[list[str], list[list[str]]]:
    """Headings and rows: the figures before and after switching, side by side."""
    outcomes = [plan.before, plan.after] if plan.moves else [plan.after]
    moves = f"After {counted(len(plan.moves), 'switch', 'switches')}"
    figures = [_figures(plan, outcome) for outcome in outcomes]
    rows = [[name, *(column[name] for column in figures)] for name in figures[0]]
    return ["", "Before", moves] if plan.moves else ["", "No switches"], rows


def remarks(plan: HorizonPlan) -> list[str]:
    before, after = plan.before.weakest, plan.after.weakest
    lines = [f"Weakest: {after}."] if before == after else [f"Weakest before: {before}.", f"Weakest after: {after}."]
    if count := plan.after.degenerate:
        lines.append(
            f"The optimum is degenerate: {count} uncertain {'limit is' if count == 1 else 'limits are'} met with "
            "nothing to spare, so the plan changes with the least disturbance."
        )
    if plan.programme.horizon.tolerance is None and len(plan.programme.of_kind(Role.CLOSING_STOCK)):
        lines.append(
            "These measures let the closing stocks move within their tanks. If the horizon's tolerance held them to "
            "their targets, the measures could fall as far as 0."
        )
    return lines


def miss_lines(plan: HorizonPlan) -> list[str]:
    """Nothing if the horizon ends with the stocks that the one above it planned."""
    unit = plan.programme.plant.quantity_unit
    lines = [
        f"  {miss.node} ends {amount(abs(miss.reached - miss.target), unit)} "
        f"{'short of' if miss.reached < miss.target else 'above'} its target of {amount(miss.target, unit)}"
        for miss in plan.misses
    ]
    return [f'Horizon "{plan.name}" cannot reach its closing stocks. At the nearest:', *lines] if lines else []


def _figures(plan: HorizonPlan, outcome: Assessment) -> dict[str, str]:
    measures, currency = outcome.measures, plan.programme.plant.currency
    figures = {f"Profit ({currency})" if currency else "Profit": quantity(outcome.profit)}
    if measures.joint is None:
        figures["Fuzzy measure"] = share(outcome.measure)
    else:
        error = math.ceil(round((measures.joint_error or 0) * 1000, 6)) / 1000
        figures["Joint measure"] = share(measures.joint) + (f" +/-{share(error)}" if error else "")
        figures["Marginal measure"] = share(outcome.measure)
        figures["Variation"] = f"{measures.variation:,.3f}".replace("inf", "infinite")
    if len(outcome.period_measures) > 1:
        figures[f"In {plan.programme.periods[0].name} alone"] = share(outcome.period_measures[0])
    return figures
