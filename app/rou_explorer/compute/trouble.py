"""The two plots that show why there is no box."""

import numpy as np

import rucore
from rou_explorer.compute import frames, region
from rou_explorer.drawing import Area, Axis, Drawing, Line, indexed
from rucore import Trouble

# The frame is this many times the region's size over the middle 80% of the probability.
ROOM = 1.8
# A summit this many times the region's height over that middle would flatten all the rest.
POLE = 20.0
# Two cuts are compared at this many times the distance of the farthest known point.
FAR = 1e4
# Below this share of the frame's height, an outline is the region's floor and not its tail.
FLOOR = 2e-3
# The share of a growing curve that its frame holds.
SEEN = 0.9
SUBTITLES = {
    "unbounded": "The curve rises out of the frame and never turns over, so no box is tall enough.",
    "heavy_tail": "The box must be as wide as C(r), which reaches ever further out along the tail.",
    "improper": "The curve does not fall fast enough for the area under f to be finite.",
}


def growth_plot(report: rucore.Report, trouble: Trouble) -> Drawing:
    """The curve that fails to turn over, on log axes."""
    points = np.column_stack([np.log10(trouble.distance), trouble.log_height / np.log(10)])
    # The frame stops short of the last point, so that the curve is not seen to end.
    ends = points[0, 0], points[0, 0] + SEEN * (points[-1, 0] - points[0, 0])
    x = frames.around(trouble.distance_label, ends, log=True)
    # A level curve is shown as level, and not as its rounding errors magnified.
    level = np.median(points[:, 1]) + np.array([-0.5, 0.5])
    y = frames.around(trouble.height_label, np.append(points[:, 1], level), log=True)
    curve = Line(points, "wrong", trouble.height_label, width=3)
    return Drawing("Why there is no box", x, y, (curve,), subtitle=SUBTITLES[report.verdict])


def region_plot(report: rucore.Report, trouble: Trouble, r: float) -> Drawing:
    """The region from the side, cut along the line from the centre towards the trouble."""
    cloud = report.cloud
    d, j = cloud.rho.shape[1], trouble.variable
    u, v = region.edge(cloud.rho, cloud.log_f_rho, r)
    worst = cloud.rho[np.nanargmax(u if report.verdict == "unbounded" else np.abs(v[:, j]))]
    if d > 1:
        j = int(np.argmax(np.abs(worst) / frames.spreads(cloud.rho, cloud.weight)))
    direction = worst / worst[j] if worst[j] else np.eye(d)[j]
    if report.verdict != "unbounded":
        # A cut that is slightly off a ridge leaves it far out, and shows the region closing up.
        cuts = np.array([direction, np.eye(d)[j]])
        direction = cuts[np.argmax(report.chain.log_f(FAR * worst[j] * cuts))]

    middle = frames.quantiles(cloud.rho[:, j], cloud.weight, np.linspace(0.1, 0.9, 100))
    steps = np.geomspace(1e-12, 1e3, 150) * (middle[-1] - middle[0])
    # The outline changes fastest at the centre, at the trouble and at the ends of the support.
    anchors = [0, worst[j], cloud.rho[:, j].min(), cloud.rho[:, j].max()]
    x = np.append(middle, np.add.outer(anchors, [steps, -steps]))
    rho = np.outer(np.union1d(x, region.far_nodes(x)), direction)
    outline = region.side_view(rho, report.chain.log_f(rho), r, j)

    if report.verdict == "unbounded":
        top = ROOM**2
        widest = np.abs(outline[outline[:, 1] <= top, 0]).max(initial=0)
        # A pole can come with a heavy tail, which has no widest point.
        width = ROOM * float(min(widest, top ** (r + 1) * np.ptp(middle))) or 1.0
        beyond = outline[:, 1:] > ROOM
    else:
        inner = np.outer(middle, direction)
        u, v = region.edge(inner, report.chain.log_f(inner), r)
        # With no mode to stand at ρ = 0, the summit is elsewhere. A pole has none, and is cut off.
        summit = outline[:, 1].max(initial=1.0)
        top = frames.HEADROOM * float(summit if summit < POLE * u.max() else max(u.max(), 1.0))
        width = ROOM * float(np.abs(v[:, j]).max()) or 1.0
        beyond = (np.abs(outline[:, :1]) > width / ROOM) & (outline[:, 1:] > FLOOR * top)
    marks = (
        Area(outline, "density", alpha=0.12),
        Line(outline, "density", "region C(r)"),
        Line(np.where(beyond, outline, np.nan), "wrong", "running out of the frame", width=3),
    )
    across = Axis(indexed("v", j, d), -width, width)
    seen = "No box can hold it." if d == 1 else "A cut through its centre. No box can hold it."
    return Drawing("Region C(r), with no box", across, Axis("u", 0, top), marks, subtitle=seen)
