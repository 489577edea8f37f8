"""Heavy and light: the split that most proofs about sparse sketches start from."""

from pages.heavy_light.collisions import BIRTHDAY, BUCKETS
from pages.heavy_light.splits import CROSS_TERM, KEPT, SPLIT
from pages.heavy_light.two_parts import TWO_PARTS
from pages.ui.panels.spec import Opening, Page

PAGE = Page(
    address="heavy-light",
    question="What happens to the few rows that matter most?",
    panels=(SPLIT, BUCKETS, BIRTHDAY, KEPT, CROSS_TERM, TWO_PARTS),
    opening=Opening("split", {"sketch": "countsketch", "p": 2.0, "heavy": 8}),
    in_sight=("split", "buckets", "birthday", "kept"),
)
