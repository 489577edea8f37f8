"""Rows take a sign, travel to a bucket and are added."""

import numpy as np

from pages.ui.panels.hands_on import HandsOn
from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Jump, Panel, Preset, View
from sketchkit.analysis.playground.buckets import (
    BUCKETS,
    NORMS,
    ROWS,
    Added,
    add_rows,
    edited,
    small_sketch,
)
from sketchkit.figures.shared.text import format_number, format_share, norm_name
from sketchkit.options import Choice, Integer, Real, Records, Switch

_ROW = Integer("a row", "Row", 1, "", low=1, high=ROWS)
_HEAVY = 0.25  # of the length: a term that is worth naming

KIND = Choice(
    "kind",
    "Sketch",
    "countsketch",
    "The recipe for S.",
    choices={
        "countsketch": "CountSketch",
        "osnap": "OSNAP",
        "sparse-cauchy": "Sparse Cauchy",
        "uniform": "Sampling",
        "gaussian": "Dense",
    },
)
VALUES = Records(
    "values",
    "The column A",
    (5, 0.3, -0.2, 0.4, 0.3, -0.3, 0.2, -0.4, 4, 0.2, -0.3, 0),
    "The twelve entries that are sketched.",
    fields=(Real("an entry", "Entry", 0.0, "", low=-6, high=6),),
    least=ROWS,
    most=ROWS,
)
POOL = Switch("pool", "Two shops", False, "CountSketch two columns of sales, and then their sum.")
OTHER = Records(
    "other",
    "The second shop",
    (0, 2, 0, 0, 0, 1, 0, 0, 3, 0, 0, 0),
    "The twelve entries of the second column.",
    fields=VALUES.fields,
    least=ROWS,
    most=ROWS,
)
MOVES = Records(
    "moves",
    "Rows moved",
    (),
    "Pairs of a row and the bucket that it was moved to.",
    fields=(_ROW, Integer("a bucket", "Bucket", 1, "", low=1, high=BUCKETS)),
    most=ROWS,
)
SIGNS = Records(
    "signs",
    "Signs set",
    (),
    "Pairs of a row and the sign that it was given, 1 or -1.",
    fields=(_ROW, Integer("a sign", "Sign", 1, "", low=-1, high=1)),
    most=ROWS,
)
STEP = Integer("step", "Rows added", ROWS, "How many rows are in their buckets.", low=0, high=ROWS)


def _cause(added: Added, settings: Settings) -> str:
    """What the heavy rows met, if there are few enough to name."""
    values = np.array(settings["values"][: settings["step"]])
    heavy = np.flatnonzero(np.abs(values) >= _HEAVY * added.before)
    terms = added.terms[:, heavy]
    if settings["kind"] == "gaussian":
        return "Every row goes into every bucket, with a random weight."
    if (missed := heavy[~terms.any(axis=0)]).size:
        lost = format_number(values[missed[0]])
        return f"Row {missed[0] + 1} was not picked, so its {lost} is lost."
    if settings["kind"] == "uniform":
        return "The rows that were picked are scaled up, to stand for the rest."
    if settings["kind"] == "sparse-cauchy":
        return "Each row is multiplied by a Cauchy number, and a few of those are huge."
    for bucket, row in enumerate(terms, start=1):
        if len(met := row[row != 0]) == 2:
            first, second, total = map(format_number, (*met, met.sum()))
            verb = "leaves" if met[0] * met[1] < 0 else "makes"
            return f"In bucket {bucket}, {first} meets {second} and {verb} {total}."
    if (np.count_nonzero(terms, axis=1) > 1).any() or not heavy.size:
        return "Rows of like size share buckets, where some add up and some cancel."
    return "No two heavy rows share a bucket, and the light ones hardly matter."


def _meaning(added: Added, settings: Settings) -> str:
    if settings["step"] == 0:
        return "The buckets are empty. Play or Step sends the rows in, one at a time."
    if added.before == 0:
        return "Every row so far is 0, and so is every bucket."
    return (
        f"{_cause(added, settings)} The sketch has **{format_share(added.kept)}** of the "
        f"{norm_name(NORMS[settings['kind']])} length."
    )


def _scene(settings: Settings) -> HandsOn:
    sketches = [
        {
            "name": name,
            "label": label,
            "p": NORMS[name],
            "columns": small_sketch(name, settings.seed).T.tolist(),
        }
        for name, label in KIND.choices.items()
    ]
    return HandsOn("playground/buckets.js", settings, {"sketches": sketches})


def _shops(settings: Settings) -> View:
    one, two, moves, signs = (list(settings[n]) for n in ("values", "other", "moves", "signs"))
    S, step = (
        edited(small_sketch("countsketch", settings.seed), moves=moves, signs=signs),
        settings["step"],
    )
    first, second = S @ one, S @ two
    pooled = add_rows(S, np.add(one, two).tolist(), rows=step, p=2).sums
    a, b, both = (format_number(counters[0]) for counters in (first, second, pooled))
    meaning = (
        f"Sketching the pooled sales gives **{both}**, their sum. So it is in every counter."
        if step == ROWS
        else f"{step} of the {ROWS} products' pooled sales are sketched so far."
    )
    return View(
        _scene(settings),
        (
            Headline("first", "Counter 1, first shop", float(first[0]), "Of its own sales."),
            Headline("second", "Counter 1, second shop", float(second[0]), "Of its own sales."),
            Headline(
                "pooled", "Counter 1, pooled so far", float(pooled[0]), "Of the rows added so far."
            ),
        ),
        f"The shops' first counters hold {a} and {b}. {meaning}",
        f"""import numpy as np

from sketchkit.analysis.playground.buckets import edited, small_sketch

S = edited(small_sketch("countsketch", seed={settings.seed}), moves={moves}, signs={signs})
one, two = np.array({one}), np.array({two})
first, second, pooled = S[0] @ one, S[0] @ two, S[0, :{step}] @ (one + two)[:{step}]
""",
        data={"first shop": first, "second shop": second, "pooled": pooled},
        jumps=(Jump("The same at full size: Streams", "streams", "linearity"),),
    )


def _one_column(settings: Settings) -> View:
    kind, values, p = settings["kind"], settings["values"], NORMS[settings["kind"]]
    moves, signs = settings["moves"], settings["signs"]
    S = edited(small_sketch(kind, settings.seed), moves=moves, signs=signs)
    added = add_rows(S, values, rows=settings["step"], p=p)
    return View(
        _scene(settings),
        (
            Headline("before", "True length", added.before, "Of the rows added so far."),
            Headline("after", "Sketched length", added.after, "Of the four buckets' sums."),
            Headline(
                "kept",
                "Kept",
                added.kept,
                "The length of SA as a share of the length of A.",
                format_share(added.kept),
            ),
        ),
        _meaning(added, settings),
        f"""from sketchkit.analysis.playground.buckets import add_rows, edited, small_sketch

S = edited(small_sketch("{kind}", seed={settings.seed}), moves={list(moves)}, signs={list(signs)})
added = add_rows(S, {list(values)}, rows={settings["step"]}, p={p})
before, after, kept = added.before, added.after, added.kept
""",
        data={"A": values, "SA": added.sums}
        | {f"S, bucket {number}": row for number, row in enumerate(S, start=1)},
        jumps=(Jump("The same at full size: Heavy and light", "heavy-light"),),
    )


def _buckets(settings: Settings) -> View:
    return _shops(settings) if settings["pool"] else _one_column(settings)


PANEL = Panel(
    "buckets",
    "Buckets",
    "Drag a bar, flip a sign, or pull a row to another bucket.",
    _buckets,
    (KIND, VALUES, POOL, OTHER, MOVES, SIGNS, STEP, SEED),
    (
        Preset("Part the heavy rows", {"moves": (9, 2)}),
        Preset("Flip one sign", {"signs": (9, 1)}),
        Preset("Twelve equal rows", {"values": (2,) * ROWS}),
        Preset("Two buckets a row", {"kind": "osnap"}),
        Preset("Pool two shops", {"pool": True, "values": (5, 0, 3, *[0] * 5, 1, 0, 2, 0)}),
        Preset("Cancel exactly", {"values": (5, *[0] * 7, 5, 0, 0, 0)}, breaks=True),
    ),
    r"""
Bucket $i$ holds $(SA)_i = \sum_j S_{ij} A_j$, so column $j$ of $S$ says where row $j$ goes and what
it is multiplied by. Here $A$ has one column. With more, each is treated in the same way.

| Sketch | Column $j$ of $S$ | Length |
| --- | --- | --- |
| CountSketch (Meng and Mahoney 2013, §2) | one $\pm 1$ | $\ell_2$ |
| OSNAP (Nelson and Nguyễn 2013), $s = 2$ | two of $\pm 1/\sqrt{2}$ | $\ell_2$ |
| Sparse Cauchy (Meng and Mahoney 2013, §3) | one Cauchy number | $\ell_1$ |
| Sampling | $\sqrt{12/4}$ if the row is picked, else empty | $\ell_2$ |
| Dense | four Gaussian numbers, of variance $1/4$ | $\ell_2$ |

The $\ell_2$ length is the root of the sum of squares, so 5 and 4 count for far more than ten
entries near 0.3. The $\ell_1$ length is the sum of sizes. A sign or bucket that you set is no
longer random.
""",
    question="How do 12 rows become 4?",
    is_hands_on=True,
)
