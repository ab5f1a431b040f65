"""Plots change no number. What they count is unknown, and all else is inert."""

from typing import Any

import _machine as m

# These are named for `from matplotlib.pyplot import *`.
annotate = axhline = axis = axvline = bar = barh = boxplot = clf = close = colorbar = m.inert()
draw = errorbar = figure = fill_between = gca = gcf = grid = imshow = ion = legend = m.inert()
loglog = pause = pie = plot = rc = rcParams = savefig = scatter = semilogx = semilogy = m.inert()
show = stem = step = style = subplot = subplots = suptitle = text = tight_layout = m.inert()
title = xlabel = xlim = xscale = xticks = ylabel = ylim = yscale = yticks = m.inert()


def hist(*arguments: Any, **options: Any) -> tuple[Any, Any, Any]:
    counted = m.unknown("what `hist` counts is not read")
    return counted, counted, m.inert()


def hist2d(*arguments: Any, **options: Any) -> tuple[Any, Any, Any, Any]:
    counted = m.unknown("what `hist2d` counts is not read")
    return counted, counted, counted, m.inert()


def __getattr__(name: str) -> Any:
    return m.inert()
