"""The flags that say what `gap` asks."""

import pandas as pd


def test_objectives_floors_and_repeats(cli):
    def table(flags):
        return pd.DataFrame(cli(f"gap --example paper -k 2 --json --method greedy {flags}").json["table"])

    assert table("--min-g 0.1:0.3:0.1 --min-g 0.5")["min_g"][::2].tolist() == [0.1, 0.2, 0.3, 0.5]
    assert set(table("--min-g U2=0.5 --min-g 0.1")["min_g"]) == {"U2 0.5, others 0.1"}
    repeated = table("--objective fairness --method stochastic-greedy --repeats 3 --seed 5")
    assert (set(repeated["objective"]), repeated["seed"].count(), repeated["seed"][2]) == ({"fairness"}, 3, 5)
    for flags, cause in [
        ("--objective fairness --tau 0.8", "has no floor"),
        ("--min-g U2=0.5 --min-g 0.1 --min-g 0.2", "one bare number"),
        ("--stretch a", "1.1,1.5"),
    ]:
        assert cause in cli(f"gap --example paper -k 2 {flags}").err
