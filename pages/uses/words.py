"""The commonest words of a novel, from a few hundred counters."""

from pages.ui.panels.settings import Settings
from pages.ui.panels.shared import SEED
from pages.ui.panels.spec import Headline, Panel, Preset, View
from sketchkit.analysis.uses.words import COMMONEST, WordCounters, first_word
from sketchkit.data.media import BOOK_CREDIT
from sketchkit.figures.shared.text import format_number, format_share
from sketchkit.figures.uses.words import words_figure
from sketchkit.options import Integer, Text

WORD = Text("word", "Look up a word", "elizabeth", "Any word, in the book or not.", most=30)
COUNTERS = Integer(
    "counters",
    "Counters",
    512,
    "All the numbers that each sketch keeps. They are shared out among its tables.",
    low=16,
    high=2**14,
    log=True,
)
TABLES = Integer(
    "tables",
    "Tables",
    3,
    "Each word adds to one counter in every table. Count-Min reads the least of them, and "
    "CountSketch the median.",
    low=1,
    high=9,
    step=1,
)


def _compute(settings: Settings) -> View:
    counters, tables = settings["counters"], settings["tables"]
    kept = WordCounters(counters=counters, tables=tables, seed=settings.seed)
    word = first_word(settings["word"])
    asked, commonest = kept.look_up(word or WORD.default), kept.commonest
    errors = kept.common_error(kept.count_min), kept.common_error(kept.count_sketch)
    true, count_min, count_sketch = map(
        format_number, (asked.true, asked.count_min, asked.count_sketch)
    )
    is_true = f"The book has it {true} time{'s' * (asked.true != 1)}."
    is_common = f"The mean error on the {COMMONEST} commonest words, as a share of their counts."
    notes = [
        f"The rows are the truly commonest words. Ranking all {len(kept.book.words):,} words by "
        f"estimate, Count-Min has {kept.found(kept.count_min)} of them in its top {COMMONEST}, and "
        f"CountSketch {kept.found(kept.count_sketch)}. CountSketch is too low for "
        f"{format_share(kept.share_too_low(kept.count_sketch))} of all words.",
        BOOK_CREDIT,
    ]
    if word is None:
        notes.insert(0, f"No word was typed, so “{WORD.default}” is looked up.")
    if counters >= len(kept.book.words):
        notes.insert(0, "With so many counters, each word could have one of its own.")
    return View(
        words_figure(commonest, asked, counters=counters),
        (
            Headline("min_error", "Count-Min error", errors[0], is_common, format_share(errors[0])),
            Headline(
                "sketch_error", "CountSketch error", errors[1], is_common, format_share(errors[1])
            ),
            Headline("count_min", f"“{asked.word}”, Count-Min", asked.count_min, is_true),
            Headline("count_sketch", f"“{asked.word}”, CountSketch", asked.count_sketch, is_true),
        ),
        f"{counters:,} counters stand in for the {len(kept.book.words):,} different words of Pride "
        f"and Prejudice. The count of “{asked.word}” is **{true}**: Count-Min says "
        f"**{count_min}**, and CountSketch **{count_sketch}**.",
        f"""\
from sketchkit.analysis.uses.words import WordCounters

kept = WordCounters(counters={counters}, tables={tables}, seed={settings.seed})
min_error, sketch_error = kept.common_error(kept.count_min), kept.common_error(kept.count_sketch)
asked = kept.look_up("{asked.word}")
count_min, count_sketch = asked.count_min, asked.count_sketch
""",
        notes=tuple(notes),
        data={
            field.replace("_", " "): [getattr(count, field) for count in (*commonest, asked)]
            for field in ("word", "true", "count_min", "count_sketch")
        },
    )


PANEL = Panel(
    name="words",
    label="Word counts",
    question="Can a few hundred counters count a novel's words?",
    look_at="Type a word. On which side of the true count does each sketch land?",
    compute=_compute,
    options=(WORD, COUNTERS, TABLES, SEED),
    presets=(
        Preset("A word that Austen never wrote", {"word": "smartphone"}),
        Preset("Four times the counters", {"counters": 2048}),
        Preset("Only 32 counters", {"counters": 32}, breaks=True),
    ),
    mathematics=r"""
Let $x_i$ be the count of word $i$. The counters are split into $t$ tables of $w$ each, and every
table hashes each word to one of its counters.

**Count-Min** adds 1 there for each occurrence. Other words can only add to a counter, so it is
never too low, and too high by at most $\|x\|_1 / w$ on average. The least of a word's $t$ counters
exceeds $x_i + e\|x\|_1 / w$ with probability at most $e^{-t}$.

**CountSketch** adds the word's random sign, and multiplies by it again to read. Other words now
cancel on average: one table is unbiased, with variance at most $\|x\|_2^2 / w$. The median over
the tables discards a table in which the word met a very common one.

Neither error depends on $x_i$, so common words are counted well, and rare ones drown. Here both use
the same hash functions, those of the sparse JL embedding with $s = t$.

Count-Min is from Cormode and Muthukrishnan (2005), and this reading of CountSketch from Charikar,
Chen and Farach-Colton (2002). Neither is among the five papers behind the other pages.
""",
)
