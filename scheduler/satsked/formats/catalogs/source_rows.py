"""The rows of source.cat and flux.cat. Each parser takes a row's words."""

from collections.abc import Sequence
from typing import NamedTuple

from satsked.formats.catalogs.rows import Words, choice, need_words, number, numbers, whole_number
from satsked.model.target import FluxComponents, FluxSteps, Gaussian, Quasar
from satsked.support.errors import InputError

_LONGEST_BASELINE_KM = 13000.0


class FluxRow(NamedTuple):
    name: str
    band: str
    model: FluxSteps | Gaussian


def parse_source(words: Words) -> Quasar:
    """IAU name, common name or `$`, right ascension, declination, epoch. As in sked, the common name leads."""
    need_words(words, 9, "a source row")
    if number(words[8], "the epoch") != 2000:
        raise InputError(f"the epoch is {words[8]}, and only J2000 positions are supported.")
    ra_deg = 15 * _sexagesimal(words[2:5], "right ascension", 0, 23)
    dec_deg = _sexagesimal(words[5:8], "declination", -90, 90)
    if abs(dec_deg) > 90:
        raise InputError("the declination is beyond the pole.")
    iau, common = words[0].upper(), words[1].upper()
    name, aliases = (iau, ()) if common in ("$", iau) else (common, (iau,))
    return Quasar(name, ra_deg, dec_deg, aliases=aliases, jet_deg=_jet_deg(words[9:]))


def _jet_deg(words: Words) -> float | None:
    """VieSched++ lets a row end with `jet_angle`, the position angle, and its error."""
    for at, word in enumerate(words):
        if word.lower() == "jet_angle":
            if at + 1 == len(words):
                raise InputError("jet_angle needs the jet's position angle after it.")
            return number(words[at + 1], "the jet's position angle", -360, 360)
    return None


def _sexagesimal(words: Words, what: str, low: int, high: int) -> float:
    whole = whole_number(words[0], f"the {what}", low, high)
    minutes = whole_number(words[1], f"the minute of the {what}", 0, 59)
    seconds = number(words[2], f"the second of the {what}", 0, 60)
    return (abs(whole) + minutes / 60 + seconds / 3600) * (-1 if words[0].startswith("-") else 1)  # -00 is south


def parse_flux(words: Words) -> FluxRow:
    """Name, band, then `B` with baseline lengths and fluxes in turn, or `M` with one Gaussian component."""
    need_words(words, 6, "a flux row")
    stepped = choice(words[2], "the kind of flux model", ("B", "M")) == "B"
    return FluxRow(words[0].upper(), words[1].upper(), _steps(words[3:]) if stepped else _gaussian(words))


def _steps(words: Words) -> FluxSteps:
    values = numbers(words, "a baseline length or flux", 0)
    edges_km, fluxes_jy = values[0::2], values[1::2]
    if edges_km != sorted(edges_km):
        raise InputError("the baseline lengths must rise.")
    if len(fluxes_jy) == len(edges_km):
        if edges_km[-1] < _LONGEST_BASELINE_KM:
            raise InputError("the last flux needs the baseline length at which it ends. The row may be cut short.")
        fluxes_jy.pop()  # it is for baselines longer than any on Earth
    return FluxSteps(tuple(edges_km), tuple(fluxes_jy))


def _gaussian(words: Words) -> Gaussian:
    need_words(words, 7, "an M row")
    return Gaussian(
        number(words[3], "the flux", 0),
        number(words[4], "the major axis", 0, 1e6),
        number(words[5], "the axial ratio", 0, 1e3),
        number(words[6], "the position angle", -360, 360),
    )


def flux_models(rows: Sequence[FluxRow]) -> dict[str, FluxSteps | FluxComponents]:
    """One source's models by band. A band's first row decides the kind: that row's steps, or all components."""
    models: dict[str, FluxSteps | FluxComponents] = {}
    for _, band, model in rows:
        before = models.get(band)
        if before is None:
            models[band] = model if isinstance(model, FluxSteps) else FluxComponents((model,))
        elif isinstance(before, FluxComponents) and isinstance(model, Gaussian):
            models[band] = FluxComponents((*before.components, model))
    return models
