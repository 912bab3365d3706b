"""Small made-up files of the kinds that were once misread or refused, with their right answers."""

import csv
import re
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parents[2] / "cases"
ROWS = list(csv.DictReader((CASES / "cases.csv").read_text("utf-8").splitlines()))
# Where a file is ambiguous: what the warning names, and the change of flags that then gives the answer.
DOUBTS = {
    "truncated-od-pmedian": ("out of reach", "", "--reach-everyone"),
    "directed-probabilities": ("has 0.9 and", "", "--directed"),
    "features-mercator": ("Mercator", None, None),
    "service-area-polygons": ("centre of each polygon", "--radius 0", "--service-areas"),
    "gazetteer-degrees": ("in degrees", "", "--metric haversine"),
    "group-count-columns": ("read as labels", "--group-column", "--group-counts"),
    "repeated-sites-flag": ("--sites is given 2 times", None, None),
    "xlsx-uncomputed-formulas": ("never computed", None, None),
    "no-route-code": ("9999 was read as a distance", None, None),
}
# Where the right reading leaves nothing to solve: `enough` is what the refusal says.
REFUSED = (
    "ascii-grid",
    "grid-users-wgs84-sites",
    "degrees-minutes-seconds",
    "long-ids-as-site",
    "demand-omits-zeros",
)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["folder"])
def test_case(cli, monkeypatch, row):
    monkeypatch.chdir(CASES / row["folder"])
    arguments = row["arguments"]
    ran = cli("solve --json", *shlex.split(arguments))
    if row["enough"] and row["folder"] in REFUSED:
        assert ran.code != 0
        assert re.search(row["enough"], ran.err), ran.err
        return
    if row["enough"] and row["folder"] in DOUBTS:
        cause, old, new = DOUBTS[row["folder"]]
        assert ran.code == 0
        assert any(cause in line and (new or "") in line for line in ran.err.splitlines()), ran.err
        if new is None:
            return
        ran = cli("solve --json", *shlex.split(arguments.replace(old, new) if old else f"{arguments} {new}"))
        assert not ran.err
    found = ran.json
    assert found["status"] == "optimal"
    assert not row["items"] or " ".join(sorted(found["items"])) in row["items"].split("|")
    for name in "fg":
        assert not row[name] or found[name] == pytest.approx(float(row[name]), abs=1e-6)
