"""Reading lesson files: every mistake names its file and field."""

import re
from pathlib import Path

import pytest

from pages.lessons.library import LESSONS_VARIABLE, built_in, check_folder, current_library
from pages.lessons.model import headline_numbers, headline_texts
from pages.lessons.prose import fill
from pages.lessons.reading import read_lesson
from pages.lessons.running import attempt_challenge, repeat_step
from pages.ui.panels.spec import final_view
from sketchkit.cli import main

SAMPLE = Path(__file__).with_name("version-1.toml").read_text(encoding="utf-8")
GUIDE = Path(__file__).parents[2] / "docs" / "writing-lessons.md"


def folder_with(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    return folder


def test_a_version_1_file_keeps_its_meaning():
    lesson = read_lesson(SAMPLE.encode(), "sample.toml")
    (step,), challenge = lesson.steps, lesson.challenge
    views = {
        at: final_view(step.scene.panel, step.scene.settings(0, changes))
        for at, changes in (("before", {}), ("after", step.change))
    }
    assert fill(step.outcome, headline_texts(**views)) == "It is 1.37."
    assert r"\frac{\max}{\min}" in fill(step.text, headline_texts(**views))
    verdict = step.judge(headline_numbers(**views))
    assert (verdict.happened.text, verdict.broken) == ("It halves, or better.", ())
    rows, sketch, _ = step.scene.controls
    assert (rows.low, rows.default, rows.high) == (8, 256, 512)
    assert list(sketch.choices) == ["osnap", "gaussian"]
    assert (challenge.draws, challenge.needed, challenge.fewest) == (5, 4, "r")
    assert challenge.successes(attempt_challenge(final_view, challenge, challenge.solution)) == 5


def test_the_guides_example_loads_and_is_true(tmp_path):
    example = re.search(r"```toml\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)[1]
    check_folder(folder_with(tmp_path, example=example))
    lesson = read_lesson(example.encode(), "example.toml")
    (step,), challenge = lesson.steps, lesson.challenge
    assert sum(not step.judge(draw).broken for draw in repeat_step(final_view, step, 20)) >= 18
    solved = attempt_challenge(final_view, challenge, challenge.solution)
    assert challenge.successes(solved) >= challenge.needed


def test_a_file_from_notepad_loads(tmp_path):
    (tmp_path / "Mine.TOML").write_bytes(SAMPLE.replace("\n", "\r\n").encode("utf-8-sig"))
    (tmp_path / "._Mine.toml").write_bytes(b"\x00\x05")
    (tmp_path / "notes.txt").write_text("not a lesson")
    check_folder(tmp_path)


MISTAKES = [
    ("version = 1", "version = 2", "version: This file is version 2"),
    ("version = 1", "version = 2\nnovelty = 1", "version: This file is version 2"),
    ("version = 1", "version = true", "version: This must be a whole number"),
    ("version = 1\n", "", "version: This field is missing"),
    ("minutes = 5", "minutes = ", "This is not valid TOML. Invalid value (at line 6"),
    ("minutes = 5", 'minutes = "5"', "minutes: This must be a whole number"),
    ("minutes = 5", "minuts = 5", "minuts: Unknown field 'minuts'. Did you mean 'minutes'?"),
    ('"sample"', '"My lesson"', "name: Use up to 40 small letters"),
    ('"sample"', '"cauchy"', "name: 'cauchy' is taken by a built-in lesson"),
    ('"A sample lesson"', "3", "title: This must be text in quotes; got 3"),
    ('"A sample lesson"', '" "', "title: This is empty"),
    ("[[steps]]", "[steps]", "steps: This must be a list"),
    ('"distortion"', '"distorsion"', "steps[1].page: Unknown page 'distorsion'. Did you mean"),
    ('"distortion"', '"your-data"', "steps[1].page: Unknown page"),
    ('"directions"', '"all"', "steps[1].view: Unknown view 'all'"),
    ("s = 2,", "rows = 2,", "steps[1].settings.rows: Unknown setting 'rows'"),
    ("s = 2,", "seed = 2,", "steps[1].settings.seed: A lesson must hold for any seed"),
    ('"osnap", s', '"gaussian", s', "steps[1].settings.s: Unknown setting 's'"),
    ("n = 512", "n = 5.5", "steps[1].settings.n: n must be a whole number"),
    ('matrix = "gaussian"', 'matrix = "upload"', "steps[1].settings.matrix: A lesson cannot"),
    ("n = 512, d = 8", "n = 4194304, d = 128", "steps[1].settings: A matrix of"),
    ("{ r = 256 }", "{ r = 0 }", "steps[1].change.r: r must be a whole number"),
    ("{ r = 256 }", "{}", "steps[1].change: Change at least one setting"),
    ("{{before.kappa}}", "{{before.kapa}}", "steps[1].text: Unknown number 'before.kapa'. Did"),
    ("{{before.kappa}}", "{{after.kappa}}", "steps[1].text: after.kappa is not known here"),
    ("{{before.kappa}}", "{before.kappa}", "steps[1].text: '{before.kappa}' is not a placeholder"),
    ("{{before.kappa}}", "{{before.kappa.real}}", "steps[1].text: '{{before.kappa.real}}' is not"),
    ("{{ after.kappa }}", "{{kappa}}", "steps[1].outcome: '{{kappa}}' is not a placeholder"),
    (", answer = true", "", "steps[1].choices: Mark one with answer = true; found 0"),
    ("answer = true", 'answer = "yes"', "steps[1].choices[1].answer: This must be true or false"),
    ("It does not.", "It halves, or better.", "steps[1].choices[2].text: 'It halves, or better.'"),
    ("choices = [", "choices = [1,", "steps[1].choices[1]: This must be a table"),
    ("after.kappa > 0.5", "abs(after.kappa) > 0.5", "steps[1].choices[2].when: Cannot read"),
    ("after.high <", "after.hi <", "steps[1].claims.No ratio is far from 1.: Unknown number"),
    ("[8, 512]", "[8, 64]", "steps[1].controls.r: The control starts at 256"),
    ("[8, 512]", "[8]", "steps[1].controls.r: Write [lowest, highest] or []"),
    ("rescale = []", "rescale = true", "steps[1].controls.rescale: This must be a list"),
    ("rescale = []", "seed = []", "steps[1].controls.seed: This setting has no control"),
    ("result.kappa", "after.kappa", "challenge.goals.It is under 2.: after.kappa is not known"),
    ("setting.r", "setting.rows", "challenge.goals.At most 128 rows.: Unknown number"),
    ("needed = 4", "needed = 6", "challenge.needed: This must be a whole number from 1 to 5"),
    ('fewest = "r"', 'fewest = "n"', "challenge.fewest: Unknown fewest 'n'"),
    ("{ r = 128 }", "{ n = 128 }", "challenge.solution.n: Unknown control 'n'"),
    ("controls = { r = [] }", "", "challenge.controls: A challenge needs at least one control"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES)
def test_a_mistake_is_reported_by_file_and_field(tmp_path, old, new, message):
    assert old in SAMPLE
    with pytest.raises(ValueError, match=re.escape(f"mine.toml: {message}")):
        check_folder(folder_with(tmp_path, mine=SAMPLE.replace(old, new, 1)))


@pytest.mark.parametrize(
    "value", ["0", "nan", "true", '"x"', "[]", "[[]]", "{ a = 1 }", "2024-01-01"]
)
def test_any_field_of_any_type_loads_or_is_refused(value):
    lines = SAMPLE.splitlines()
    refusals = []
    for index, line in enumerate(lines):
        for match in re.finditer(r"""(?<== )(?:\{.*\}$|"[^"]*"|'.*'|\[[^][]*\]|\w+)""", line):
            changed = line[: match.start()] + value + line[match.end() :]
            try:
                read_lesson("\n".join([*lines[:index], changed, *lines[index + 1 :]]).encode(), "f")
            except ValueError as refusal:
                refusals.append(str(refusal))
    assert len(refusals) > 10
    assert all(refusal.startswith("f: ") for refusal in refusals)


def test_folders_that_hold_no_usable_lesson(tmp_path):
    with pytest.raises(ValueError, match=r"Cannot open the lessons folder .*absent"):
        check_folder(tmp_path / "absent")
    with pytest.raises(ValueError, match=r"has no \.toml file"):
        check_folder(tmp_path)
    (tmp_path / "a.toml").write_bytes(SAMPLE.encode("utf-16"))
    (tmp_path / "b.toml").mkdir()
    folder_with(tmp_path, c=SAMPLE, d=SAMPLE, e="")
    with pytest.raises(ValueError) as refusal:
        check_folder(tmp_path)
    assert [line[:30] for line in str(refusal.value).splitlines()] == [
        "a.toml: Save it as UTF-8; byte",
        "b.toml: A lesson is a file of ",
        "d.toml: name: 'sample' is take",
        "e.toml: version: This field is",
    ]


def test_the_command_refuses_a_faulty_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv(LESSONS_VARIABLE, "")
    folder_with(tmp_path, mine=SAMPLE.replace("minutes", "hours"))
    assert main(["--lessons", str(tmp_path), "--no-browser"]) != 0
    assert "mine.toml: hours" in capsys.readouterr().err


def test_edits_show_at_once_and_a_broken_file_spares_the_rest(tmp_path, monkeypatch):
    monkeypatch.setenv(LESSONS_VARIABLE, str(folder_with(tmp_path, mine=SAMPLE)))
    first = current_library().lessons["sample"]
    assert current_library().lessons["sample"] is first
    folder_with(tmp_path, mine=SAMPLE.replace("A sample", "An edited"))
    assert current_library().lessons["sample"].title == "An edited lesson"
    folder_with(tmp_path, mine="[")
    library = current_library()
    assert (len(library.lessons), library.problems[0][:10]) == (len(built_in()), "mine.toml:")
