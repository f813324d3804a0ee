"""A damaged file is read, or refused with its name. Nothing else may happen."""

import random
import re

import pytest

import petriplan
from places import EXAMPLES, ROOT

WORDS = [
    "",
    "0",
    "-1",
    "1e18",
    "1/3",
    "x",
    "[",
    "{a: 1}",
    "[1]",
    "null",
    '"',
    "2027-02-30",
    "1,5",
    "\n",
    "3ed",
    "100%",
    "é",
]


@pytest.mark.filterwarnings("ignore::petriplan.InputWarning")
@pytest.mark.parametrize("ending", [".yaml", ".json", ".csv", ".xml", ".net", ".pnml"])
def test_damage_gives_a_result_or_an_input_error(tmp_path, ending):
    rng, file, is_net = random.Random(0), tmp_path / f"damaged{ending}", ending in (".net", ".pnml")
    petriplan.convert(EXAMPLES / "cell.net" if is_net else ROOT / "tests/petriplan/format1/project.yaml", file)
    text, refused = file.read_text("utf-8"), 0
    words = list(re.finditer(r'(?<=[>"])[^<>"\n]+(?=[<"])' if "<" in text[:1] else r"[\w.]+", text))
    for word in rng.choices(words, k=150):
        file.write_text(text[: word.start()] + rng.choice(WORDS) + text[word.end() :], "utf-8")
        try:
            (petriplan.load_net if is_net else petriplan.load)(file)
        except petriplan.InputError as error:
            assert error.file == str(file)
            refused += 1
    assert 0 < refused < 150
