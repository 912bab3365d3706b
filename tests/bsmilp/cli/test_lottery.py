"""`bsmilp lottery`."""

from pathlib import Path

import pandas as pd
import pytest


def test_it_prints_and_writes_the_same_lottery(cli, towns):
    """A site reaches 15/16 of the west and none of the east, or 1/16 of the west and 4/5 of the east."""
    ran = cli(f"lottery {towns} --radius 2.5 -k 1 --forbidden =1+1 --out draw/")
    record = cli(f"lottery {towns} --radius 2.5 -k 1 --forbidden =1+1 --json").json
    chance = 0.9375 / (0.9375 - 0.0625 + 0.8)
    assert (record["status"], record["g"]) == ("optimal", pytest.approx(0.8 * chance))
    assert record["probabilities"] == pytest.approx([chance, 1 - chance])
    for words in ("55.97%", "at least 44.8% of each group", "6.2% of the worst group", record["understood"]):
        assert words in ran.out
    assert pd.read_csv("draw/lottery.csv")["probability"].tolist() == pytest.approx(record["probabilities"])
    assert pd.read_csv("draw/by_group.csv")["group"].tolist() == ["east", "west"]
    assert Path("draw/lottery.png").read_bytes().startswith(b"\x89PNG")


def test_a_stopped_run_is_an_answer(cli, towns):
    ran = cli(f"lottery {towns} --kernel kmedian -k 1 --time-limit 0")
    assert (ran.code, ran.err) == (0, "")
    assert "stopped; in every lottery, some group's expected distance is at least" in ran.out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-k 1 --min-g 0.5", "takes no min_g"),
        ("-k 1 --seed 1", "takes no seed"),
        ("-k 1 --out plan.geojson", "--out takes a folder, or a file ending in .json"),
        ("", "say what limits"),
    ],
)
def test_bad_input_is_refused_before_reading(cli, flags, words):
    ran = cli(f"lottery --users absent.csv --radius 1 {flags}")
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
