"""A line's figures as a board designer reads them: in ohm, ps/mm, dB/m and pF/m."""

from typing import Any

import numpy as np

from ..reading import units
from ..saving.summary import Summary

_DIGITS, _LOSS_DIGITS, _SWEEP_ROWS = 5, 3, 11
_MATRICES = {"impedance": (1, "ohm"), "capacitance": (1e12, "pF/m"), "inductance": (1e9, "nH/m")}


def _figures(values: Any, unit: str = "", digits: int = _DIGITS) -> str:
    """One for each mode, unless they are the same; of many, the range."""
    texts = [f"{value:.{digits}g}" for value in np.ravel(values)]
    if len(texts) > 4:
        texts = [" to ".join(dict.fromkeys(f"{f(values):.{digits}g}" for f in (np.min, np.max)))]
    return f"{', '.join(texts if len({*texts}) > 1 else texts[:1])} {unit}"


def _length(value: float, unit: float | None) -> str:
    if unit is None:
        return _figures(value)
    mm, mil = (_figures(value * unit / units.METRES[name], name) for name in ("mm", "mil"))
    return f"{mm} ({mil})"


def _hertz(value: float) -> str:
    power = int(np.clip(np.log10(max(value, 1)) // 3, 0, 3))
    return _figures(value / 1e3**power, ("Hz", "kHz", "MHz", "GHz")[power])


def report(line: Any, summary: Summary) -> Summary:
    whole, details, one = summary.whole, summary.details, len(line.signals) == 1
    digits = int(np.clip(-np.log10(line.error + 1e-300), 2, _DIGITS))
    rows: dict[str, Any] = {k: _length(whole[k], line.unit) for k in ("width", "gap") if k in whole}
    rows |= {"impedance": _figures(line.impedance, "ohm", digits)} if one else {}
    pair = (k for k in ("differential", "odd", "even", "common") if k in whole)
    rows |= {k: _figures(whole[k], "ohm", digits) for k in pair}
    rows["delay"] = _figures(line.delays * 1e9, "ps/mm", digits)
    if "loss" in details:
        rows["loss"] = _figures(details["loss"], f"dB/m at {_hertz(line.frequency)}", _LOSS_DIGITS)
        parts = (k for k in ("conductor_loss", "dielectric_loss") if details[k].any())
        rows |= {k: _figures(details[k], "dB/m", _LOSS_DIGITS) for k in parts}
    shown = Summary(rows, digits=digits, setting=summary.setting)
    for name, (factor, unit) in _MATRICES.items():
        if one:
            rows[name] = _figures(factor * getattr(line, name), unit, digits)
        else:
            shown.matrices[f"{name} ({unit})"] = factor * getattr(line, name)
    rows["effective_permittivity"] = _figures(line.effective_permittivities, "", digits)
    rows["error"] = line.error
    if "frequencies" in details:
        chosen = np.unique(np.linspace(0, len(details["frequencies"]) - 1, _SWEEP_ROWS).astype(int))
        losses = [
            _figures(each, "", _LOSS_DIGITS).strip() for each in details["loss_sweep"][chosen]
        ]
        shown.per_point = {
            "frequency": [*map(_hertz, details["frequencies"][chosen])],
            "loss (dB/m)": losses,
        }
    shown.details = {k: details[k] for k in ("signals", "bodies") if k in details}
    shown.details |= (
        {"note": "No thickness was assumed. " * (not line.strip._meets) + line._note}
        if line._note
        else {}
    )
    return shown
