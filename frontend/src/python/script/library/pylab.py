"""numpy, its draws and the plots under one name.

Other names are refused and not inert, because most of them are numpy's.
"""

from matplotlib.pyplot import hist, hist2d  # noqa: F401
from numpy.random import *  # noqa: F403

import _machine as m
from numpy import *  # noqa: F403

annotate = axhline = axis = axvline = bar = barh = boxplot = clf = close = colorbar = m.inert()
draw = errorbar = figure = fill_between = gca = gcf = grid = imshow = ion = legend = m.inert()
loglog = pause = pie = plot = rc = rcParams = savefig = scatter = semilogx = semilogy = m.inert()
show = stem = step = style = subplot = subplots = suptitle = text = tight_layout = m.inert()
title = xlabel = xlim = xscale = xticks = ylabel = ylim = yscale = yticks = m.inert()

# As in matplotlib, these stay Python's own.
from builtins import abs, max, min, round  # noqa: E402, F401, UP029
