"""A stripline, from a drawing or from the dimensions of its traces."""

from typing import Any

from ..geometry.strip import Strip
from ..reading import units
from ..saving.summary import Summary
from . import options as kinds
from . import touchstone
from .options import TOL, Option, Task

_DIMENSIONS = (
    Option("width", kinds.LENGTH, "Of each trace, such as 5mil or 0.15mm."),
    Option("gap", kinds.LENGTH, "Makes a pair, this far apart."),
    Option("spacing", kinds.LENGTH, "Between the ground planes."),
    Option("offset", kinds.LENGTH, "Of the traces above the middle plane."),
)


def _summary(line: Any) -> Summary:
    from ..lines.stripline import not_modelled

    pair = " odd even differential common" * (len(line.signals) == 2)
    summary = Summary.of(line, "permittivity delay" + pair, "", "capacitance inductance impedance")
    summary.details |= {"signals": line.signals, "note": not_modelled(line.strip)}
    summary.setting["grounded"] = line.grounded
    return summary


def _lengths(texts: dict[str, Any]) -> tuple[dict[str, float], float | None]:
    """In metres if they have units, and then with the unit 1."""
    parsed = {name: units.quantity(str(t), f"--{name}", units.METRES) for name, t in texts.items()}
    with_unit = [name for name, (_, unit) in parsed.items() if unit]
    without = [name for name, (value, unit) in parsed.items() if value and not unit]
    if with_unit and without:
        raise ValueError(
            f"--{without[0]} has no unit, but --{with_unit[0]} has one: give all a unit, or none"
        )
    lengths = {name: value * (unit or 1) for name, (value, unit) in parsed.items()}
    return lengths, 1.0 if with_unit else None


def _run(
    strip: Strip | None, broadside: bool = False, target: float | None = None, **options: Any
) -> tuple[Any, Summary]:
    from ..lines.stripline import stripline
    from ..lines.traces import Traces

    given, unit = _lengths({o.name: options.pop(o.name) for o in _DIMENSIONS if o.name in options})
    solved: dict[str, Any] = {}
    if strip is None:
        if "spacing" not in given or ("width" in given) == (target is not None):
            raise ValueError("give a FILE, or --spacing and one of --width and --target")
        traces = Traces(
            given["spacing"], given.get("gap"), given.get("offset", 0.0), broadside, unit
        )
        if target is not None:
            if options.pop("grounded", None):
                raise ValueError("--target does not go with --grounded")
            given["width"] = traces.width_for(target, **options)
            solved = {"width": given["width"]} | ({"width_unit": "m"} if unit else {})
        strip = traces.strip(given["width"])
    elif given or target is not None or broadside:
        raise ValueError("give a FILE or the traces' dimensions, not both")
    summary = _summary(line := stripline(strip, **options))
    summary.whole = solved | summary.whole
    return line, summary


TASK = Task(
    "stripline",
    "Find a stripline's impedances. Thickness and loss are not modelled.",
    (
        "--width 5mil --spacing 14mil --permittivity 4.2",
        "--target 100 --gap 0.15mm --spacing 0.5mm --permittivity 3.7",
    ),
    (
        *_DIMENSIONS,
        Option("broadside", kinds.SWITCH, "Stack the pair instead of laying it side by side."),
        Option("target", kinds.Kind(float, "OHM"), "Solve for the width; differential for a pair."),
        Option("permittivity", kinds.SETTING, "Relative, of the dielectric.", 1),
        Option("grounded", kinds.INDICES, "The bodies tied to ground, numbered from 0."),
        TOL,
    ),
    _run,
    {"Stripline": _summary},
    needs_slits=False,
    exports=touchstone.OPTIONS,
    export=touchstone.export,
)
