"""Which inputs move the headline figure most."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite

from xlsolv.books.declaring.report import drivers
from xlsolv.books.declaring.template import AMOUNT, Inputs, Results, Template
from xlsolv.books.declaring.wording import Wording
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.core.streams import calculating
from xlsolv.inputs.labels import SIMULATION_LABELS, Label

_CORRELATION_STEP, _RATE_STEP, _RELATIVE_STEP = 0.25, 0.005, 0.1
_NEGLIGIBLE, _UNSEEN = 1e-6, 0.025
"""Of the headline, and of the largest effect."""


def _step(template: Template, label: Label, value: float) -> tuple[float, bool]:
    """How far to move an input, and whether that is a proportion of it."""
    if label.name in template.headline.steps:
        return template.headline.steps[label.name], False
    if label.whole or label.words or label in SIMULATION_LABELS or label.name.endswith("confidence"):
        return 0.0, False
    if label.name.startswith("corr_"):
        return _CORRELATION_STEP, False
    if label.percent and label.low < 0 and label.unit == "a year":
        return _RATE_STEP, False
    return _RELATIVE_STEP * value, True


def _in_words(label: Label, step: float, share: float | None) -> str:
    if share is not None:
        return f"{label.name} {'up' if share > 0 else 'down'} by a tenth"
    size = f"{abs(step) * 100:g} point{'s' * (abs(step) != 0.01)}" if label.percent else f"{abs(step):g}"
    return f"{label.name} {'up' if step > 0 else 'down'} {size}"


def _effects(template: Template, inputs: Inputs) -> Iterator[tuple[Label, str, float]]:
    """Each input is moved up or, where that can't be run, down."""
    basis = replace(inputs.basis, places_read=set())
    base = template.headline.compute(replace(inputs, basis=basis))
    for name, entry in basis.entries.items():
        if not isinstance(entry.value, float) or entry.place not in basis.places_read:
            continue
        label = basis.vocabulary.labels[name]
        step, is_relative = _step(template, label, entry.value)
        for move in (step, -step) if step else ():
            try:
                moved = replace(inputs, basis=basis.changed(**{name: entry.value + move}))
                effect = template.headline.compute(moved) - base
            except InputError:
                continue
            if isfinite(effect) and abs(effect) > _NEGLIGIBLE * abs(base):
                share = move / entry.value if is_relative else None
                # A difference of large figures has few digits that every processor agrees on.
                yield label, _in_words(label, move, share), float(f"{effect:.4g}")
            break


def driver_chart(template: Template, inputs: Inputs, words: Wording) -> Results:
    headline, chart = template.headline, drivers(template.headline)
    try:
        with collect(), calculating():  # a warning about a what-if would read as one about the inputs
            effects = sorted(_effects(template, inputs), key=lambda found: -abs(found[2]))
    except InputError as error:
        return chart.drawn(words, f"The effect of each input can't be shown. {error}", [])
    if not effects:
        return chart.drawn(words, "No single input moves the result.", [])
    scale = 1 if headline.format == AMOUNT else 100
    rows = [
        [f"{text} (example)", None, effect * scale]
        if label.name in inputs.examples
        else [text, effect * scale]
        for label, text, effect in effects
        if abs(effect) > _UNSEEN * abs(effects[0][2])
    ]
    first = effects[0][0].name
    finding = f'The change in "{first}" matters most.'
    return chart.drawn(words, finding + " It is still the example's." * (first in inputs.examples), rows)
