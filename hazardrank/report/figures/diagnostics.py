"""Figures on how well the model and the topics fit, and on what the data cover."""

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hazardrank.base.times import WEEKLY
from hazardrank.base.words import counted, number
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.accounts import AccountStyles
from hazardrank.report.figures.canvas import BLUE, RED, Chart
from hazardrank.report.figures.marks import MarkerStyle
from hazardrank.report.figures.timeline import TimeAxis
from hazardrank.report.results import Results, places_of
from hazardrank.report.wording import percent

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_NAMED = 100
# More rows than this would be thinner than a pixel.
_MOST_ROWS = 600


def fit_over_time(results: Results) -> Chart | None:
    """Observed and expected events per week, for the accounts with the most expected events."""
    rows, time = results["weekly_account_fit"], TimeAxis(results, WEEKLY)
    if rows.empty or len(time) < 2:
        return None
    # Over all accounts the two are equal by construction, so a part has to be chosen.
    totals = results["account_fit"].sort_values(["expected", "account"], ascending=[False, True])
    busiest = totals["account"].head(max(1, min(10, len(totals) // 4)))
    weekly = rows[rows["account"].isin(busiest)].groupby("week")[["observed", "expected"]].sum()
    means = time.smoothed(weekly.reindex(time.starts, fill_value=0))
    axes = canvas.plot_area(196)
    entries = {"Observed": MarkerStyle(BLUE, "o"), "Expected": MarkerStyle(RED, "s")}
    for column, style in zip(means, entries.values(), strict=True):
        axes.plot(means[column], color=style.colour, marker=style.marker, markersize=3, mew=0)
    axes.set(ylabel="Events per week", ylim=(0, None))
    time.draw(axes)
    marks.legend(axes, entries)
    fit = results["weekly_fit"]
    misplaced = np.average(fit["misplaced"], weights=fit["events"])
    return Chart(
        "fit-over-time",
        axes,
        "Responses made, over time",
        f"This shows the {counted(len(busiest), 'account')} with the most expected events. "
        f"{time.caption} Over all accounts, the model assigns {percent(misplaced)} of a week’s "
        "events to the wrong accounts. Some of that is due to chance.",
        "Observed and expected events by week.",
    )


def baseline(results: Results) -> Chart | None:
    hours = results["baseline_hazard"]
    if not hours["hazard"].any():
        return None
    axes = canvas.plot_area(132)
    x, y = hours["hour"] + 0.5, hours["hazard"] * 1000
    axes.fill_between(x, y, color=BLUE, alpha=0.12, linewidth=0)
    axes.plot(x, y, color=BLUE, linewidth=0.9)
    axes.set_xticks(np.arange(7) * 24, _WEEKDAYS, ha="left")
    axes.set(xlim=(0, 168), ylim=(0, None), ylabel="Events per 1,000 hours")
    peak = int(hours["hour"].iloc[hours["hazard"].argmax()])
    return Chart(
        "baseline-hazard",
        axes,
        "Baseline hazard through the week",
        "Breslow’s estimate of the rate at which an account responds in a topic before anyone "
        "that it follows has posted there. Days are in UTC.",
        f"The baseline by hour. It peaks on {_WEEKDAYS[peak // 24]} at {peak % 24}:00 UTC.",
    )


def follow_share(results: Results) -> Chart | None:
    rows = results["follow_share"].sort_values(["targets", "kind"], ascending=[False, True])
    if rows.empty:
        return None
    axes = canvas.row_area(len(rows), 110 / (len(rows) + 0.2))
    places = np.arange(len(rows))
    axes.hlines(places, rows["by_chance"], rows["share"], colors=canvas.FAINT, linewidth=1)
    entries = {
        "Observed": MarkerStyle(BLUE, "o"),
        "If targets were random": MarkerStyle(canvas.MUTED, "D"),
    }
    for column, style, size in zip(("share", "by_chance"), entries.values(), (6, 4), strict=True):
        axes.plot(rows[column], places, style.marker, color=style.colour, ms=size, clip_on=False)
    labels = [f"{row.kind.capitalize()} ({row.targets:,})" for row in rows.itertuples()]
    marks.label_rows(axes, labels, size=canvas.SMALL)
    marks.legend(axes, entries)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), xlabel="Share of targets that the responder follows")
    whole = rows.iloc[0]
    finding = f"{percent(whole['share'])} do, against {percent(whole['by_chance'])} by chance."
    return Chart(
        "follow-share",
        axes,
        "Responses along follow edges",
        f"The model assumes that responses go to accounts that the responder follows. {finding}",
        f"The share of responses that lie on a follow edge. {finding}",
    )


def coherence(results: Results) -> Chart | None:
    values = results["topics"]["coherence"].dropna()
    if values.empty:
        return None
    axes = canvas.plot_area(128)
    counts, edges = np.histogram(values, bins=np.linspace(-1, 1, 41))
    axes.stairs(counts, edges, fill=True, color=BLUE, alpha=0.75)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlim=(-1, 1), xlabel="Coherence of the top words (NPMI)", ylabel="Topics")
    median = f"The median is {number(values.median(), 2)}."
    return Chart(
        "topic-coherence",
        axes,
        "How coherent the topics are",
        "At 1, a topic’s top words always appear in the same posts. At 0 they appear together only "
        f"by chance, and at −1 never. {median}",
        f"A histogram of topic coherence. {median}",
    )


def coverage(results: Results, styles: AccountStyles) -> list[Chart]:
    """Posts by account and step, in two figures if there is room to name the accounts."""
    time, step = TimeAxis(results), results.step_name
    order = (
        results["accounts"][["account", "in_model", "posts", "first_post"]]
        .query("in_model and posts > 0")
        .sort_values(["first_post", "account"])["account"]
    )
    order, counts = pd.Index(order), results["posts_by_step"]
    per_row = max(-(-len(order) // _MOST_ROWS), 1)
    row = places_of(counts["account"], order) // per_row
    posts = counts.groupby([row, "since"])["posts"].sum().unstack()
    posts = posts.reindex(index=range(-(-len(order) // per_row)), columns=time.starts)
    posts = posts.set_axis(order[::per_row])
    shades = LinearSegmentedColormap.from_list("posts", ["#cfe3f1", BLUE, "#06304b"])
    scale = LogNorm(1, max(posts.max(axis=None), 2))
    named, half = len(posts) <= _MOST_NAMED, -(-len(posts) // 2)
    parts = [posts] if len(posts) <= 16 else [posts.iloc[:half], posts.iloc[half:]]
    caption = (
        f"A row is {'an account' if per_row == 1 else f'{per_row:,} accounts'}, in the order of "
        f"their first collected posts. White means no post, and the darkest blue means "
        f"{scale.vmax:,.0f} posts in one {step}.{time.gap_caption}"
    )
    charts = []
    for index, part in enumerate(parts, start=1):
        [axes] = canvas.panels([9.0 * len(part) if named else 300])
        extent = (-0.5, len(time) - 0.5, len(part) - 0.5, -0.5)
        axes.imshow(part, shades, scale, aspect="auto", interpolation="none", extent=extent)
        axes.set_yticks([])
        if named:
            marks.label_rows(axes, styles.names(part.index), size=6.5)
        time.draw(axes, most_ticks=4 if named else 6)
        accounts = part.index if per_row == 1 else pd.Index([])
        charts.append(
            Chart(
                f"coverage-{index}",
                axes,
                f"Posts by account and {step}" + (", continued" if index > 1 else ""),
                caption if index == 1 else "",
                f"Posts by {step}, in {counted(len(part), 'row')}.",
                canvas.positions(accounts, np.full(len(accounts), extent[1]), range(len(accounts))),
            )
        )
    return charts
