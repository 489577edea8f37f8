"""What a student's seed decides when everyone draws, for any step of any lesson."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial

from pages.lessons.model import Step
from pages.room.one_of_many import Experiment, Result, one_of_many, result
from pages.ui.panels.settings import Settings
from pages.ui.panels.spec import Headline, final_view
from sketchkit.analysis.playground.directions import sketched_plane
from sketchkit.analysis.regression.planted import corrupted_low_rank
from sketchkit.analysis.room import laws
from sketchkit.analysis.shared.distortion import distortion
from sketchkit.analysis.uses.photograph import rank_trial
from sketchkit.figures.shared.text import format_share
from sketchkit.regression.low_rank import svd_low_rank

Headlines = Mapping[str, Headline]
Shortcut = Callable[[Settings], dict[str, float]]

_NOTICEABLE = 0.02  # a number that the seed moves by less makes a dull histogram
_PLANTED_SHAPE = (96, 64)  # as on the low-rank view


def _exact_extremes(settings: Settings) -> dict[str, float]:
    A = settings.make_matrix()
    worst = distortion(A, settings.make_sketch() @ A, 2)
    return {"kappa": worst.kappa, "low": worst.low, "high": worst.high}


def _small_plane(settings: Settings) -> dict[str, float]:
    table, kind = settings["table"], settings["kind"]
    plane = sketched_plane(table, kind, r=settings.r, p=settings.p, seed=settings.seed)
    found = {"kappa": plane.kappa, "low": plane.low, "high": plane.high}
    if settings["net"]:
        net = plane.net(settings["net"])
        found |= {"seen": net.seen, "proved": net.proved}
    return found | {"ratio": plane.ratio(settings["x"])}


def _one_rank(settings: Settings) -> dict[str, float]:
    arguments = {name: settings[name] for name in ("sketch", "oversampling", "iterations", "seed")}
    trial = rank_trial(settings["k"], **arguments)
    return {name: getattr(trial, name) for name in ("error", "best_error", "excess", "stored")}


def _svd_alone(settings: Settings) -> dict[str, float]:
    matrix = {name: settings[name] for name in ("outliers", "size", "seed")}
    data = corrupted_low_rank(*_PLANTED_SHAPE, settings["rank"], **matrix)
    return {"svd_damage": data.damage(svd_low_rank(data.A, settings["rank"]).matrix)}


def _shortcut(step: Step, settings: Settings) -> Shortcut | None:
    """Some of a view's numbers without its figure, which costs ten times as much."""
    view = (step.scene.page, step.scene.panel.name)
    if view == ("distortion", "directions"):
        return _exact_extremes if settings.p == 2 else None
    return {
        ("playground", "directions"): _small_plane,
        ("uses", "photograph"): _one_rank,
        ("regression", "low-rank"): _svd_alone,
    }.get(view)


def _settings(step: Step, when: str, seed: int) -> Settings:
    return step.scene.settings(seed, step.change if when == "after" else {})


def _headlines(step: Step, when: str, seed: int) -> Headlines:
    view = final_view(step.scene.panel, _settings(step, when, seed))
    return {each.name: each for each in view.headlines}


def _reader(step: Step, when: str, wanted: set[str]) -> Callable[[int], Headlines]:
    """From a seed to the wanted headlines, by the quickest way."""
    example, settings = _headlines(step, when, 1), _settings(step, when, 1)
    shortcut = _shortcut(step, settings)
    if shortcut is None or not wanted <= shortcut(settings).keys():
        return partial(_headlines, step, when)

    def headline(name: str, value: float) -> Headline:
        text = format_share(value) if example[name].shown.endswith("%") else None
        return replace(example[name], value=value, text=text)

    def read(seed: int) -> Headlines:
        found = shortcut(_settings(step, when, seed))
        return {name: headline(name, found[name]) for name in wanted}

    return read


def _law(step: Step, settings: Settings, name: str) -> laws.Law | None:
    number = (step.scene.page, step.scene.panel.name, name)
    if number == ("start", "picture", "distortion"):
        is_plane = settings.sketch == "gaussian"
    elif number[:2] == ("playground", "directions"):
        is_gaussian = (settings["kind"], settings.p) == ("mix", 2)
        if is_gaussian and name == "ratio" and any(settings["x"]):
            return laws.gaussian_length(settings.r)
        is_plane = is_gaussian and name == "kappa"
    elif number == ("distortion", "directions", "kappa"):
        is_plane = (settings.sketch, settings.p, settings.d) == ("gaussian", 2, 2)
        is_plane &= settings.matrix in ("gaussian", "cauchy", "spiked")  # whose rank is 2
    else:
        is_plane = False
    return laws.gaussian_plane_distortion(settings.r) if is_plane and settings.r > 1 else None


def _headline_to_draw(step: Step, settings: Settings) -> Headline:
    """One with a law; or else one that the question is about, and that the seed moves."""
    first, *others = (_headlines(step, "after", seed) for seed in (1, 2, 3))
    in_choices = [name for choice in (step.answer, *step.choices) for name in choice.when.names]
    asked = [name.removeprefix("after.") for name in in_choices if name.startswith("after.")]
    steady = [name for name in first if all(name in other for other in others)]
    asked = [name for name in asked if name in steady]

    def varies(name: str) -> bool:
        is_close = partial(math.isclose, first[name].value, rel_tol=_NOTICEABLE, abs_tol=1e-9)
        return not all(is_close(other[name].value) for other in others)

    distortions = [name for name in steady if name in ("kappa", "distortion")]
    with_law = [name for name in (*asked, *distortions) if _law(step, settings, name)]
    return first[(with_law or list(filter(varies, asked)) or asked or steady)[0]]


def _the_step_again(step: Step, settings: Settings) -> Experiment:
    """The step as the lesson shows it with the student's seed, and one of its headline numbers."""
    drawn = _headline_to_draw(step, settings)
    wanted = {"after": {drawn.name}}
    for when, _, name in (each.partition(".") for each in step.answer.when.names):
        wanted.setdefault(when, set()).add(name)
    readers = {when: _reader(step, when, names) for when, names in wanted.items()}

    def measure(seed: int) -> Result:
        found = {when: read(seed) for when, read in readers.items()}
        numbers = {f"{when}.{h.name}": h.value for when in found for h in found[when].values()}
        own = found["after"][drawn.name]
        return result(own.value, not step.answer.when.holds(numbers), own.shown)

    return Experiment(
        drawn.label,
        "Everyone repeats this step, each with their own seed.",
        measure,
        "The usual answer did not come true",
        law=_law(step, settings, drawn.name),
        is_share=drawn.shown.endswith("%"),
        meaning=drawn.help,
    )


def has_own_experiment(step: Step) -> bool:
    return one_of_many(step, _settings(step, "after", 0)) is not None


@lru_cache(maxsize=32)
def experiment_for(step: Step, seed: int) -> Experiment:
    """`seed` is the lecturer's, which fixes whatever the whole class has in common."""
    settings = _settings(step, "after", seed)
    return (one_of_many(step, settings) or partial(_the_step_again, step))(settings)
