"""Profiles against figures worked by hand, and every criterion both passing and failing."""

import math

import pytest
from made_up_studies import costing, made_up

from tercet.proofs_checks.studies import tables
from tercet.proofs_checks.studies.criteria import CRITERIA, judge
from tercet.proofs_checks.studies.experiments import GUO_WAN_TABLE_1, GUO_WAN_TABLE_3
from tercet.proofs_checks.studies.plots import staircase
from tercet.proofs_checks.studies.profiles import profile, tally
from tercet.spec import PAPERS

BY_ID = {criterion.id: criterion for criterion in CRITERIA}
FAILED = {"status": "max-iterations"}


def test_profile_by_hand():
    runs = {
        "nttcg": [costing(1), costing(4), FAILED, FAILED],
        "iscg": [costing(1), costing(1), costing(9), FAILED],
    }
    results = made_up("guo-wan", lambda key, i: runs.get(key.method, [{}] * 4)[i], cases=4)
    curves = profile(results, ["nttcg", "iscg"], "ours", "iterations")
    assert curves.ratios == {"nttcg": [1, 4, math.inf, math.inf], "iscg": [1, 1, 1, math.inf]}
    assert [curves.share("nttcg", factor) for factor in (1, 3.9, 4)] == [0.25, 0.25, 0.5]
    assert curves.height("nttcg") == pytest.approx((1 + 0.5) / 4)
    assert curves.solved == {"nttcg": 2, "iscg": 3}
    assert (curves.above("nttcg"), curves.above("iscg")) == (["iscg"], [])
    assert tally(results, "nttcg", "iscg", "ours", "iterations") == (0, 1, 1)
    assert staircase(curves.ratios["nttcg"]) == "M0 135H125V90H250"


def test_a_start_that_is_already_solved_is_a_tie():
    results = made_up("guo-wan", lambda key, i: {"iterations": 0, "time": 0.0})
    for metric in "iterations", "time":
        assert profile(results, ["nttcg", "iscg"], "ours", metric).share("iscg") == 1


def test_andrei_judges_by_the_lowest_f_and_not_by_the_gradient():
    ttscal = [{"f": 9e-4}, {"f": 2e-3}, FAILED, {"f": -1e99, "status": "unbounded"}, {"f": None}]
    results = made_up("andrei", lambda key, i: ttscal[i] if key.method == "ttscal" else {}, cases=5)
    curves = profile(results, ["ttscal", "ttcg"], "andrei", "time")
    assert curves.ratios == {"ttscal": [1, math.inf, 1, math.inf, math.inf], "ttcg": [1] * 5}
    assert tally(results, "ttscal", "ttcg", "andrei", "time") == (0, 0, 2)


def test_chen_yang_charge_a_failure_and_accept_a_small_change():
    stcg = [FAILED, {"status": "small-change", "g_norm": 3.0}]
    results = made_up("chen-yang", lambda key, i: stcg[i] if key.method == "stcg" else {}, cases=2)
    assert profile(results, ["stcg", "tts"], "ours", "iterations").ratios["stcg"] == [50, 1]
    assert profile(results, ["stcg", "tts"], "ours", "time").ratios["stcg"] == [1000, 1]
    assert {row[-1] for row in tables.small_changes(results).rows} == {"3.0e+00"}


def study_where(paper, wins):
    """The paper is right under each search in `wins`, and wrong under the other."""
    printed = [[0.0, 0.0]] * 10 + [list(pair) for pair in GUO_WAN_TABLE_1.values()]

    def fields(key, _):
        if key.method != PAPERS[paper].method:
            return costing(2)
        if key.search == "armijo":
            return {"iterations": 20, "evaluations": 80}
        if key.search in wins:
            return {"curvatures": printed}
        return costing(3) | {"evaluations": 150, "curvatures": printed[1:]}

    return made_up(paper, fields)


@pytest.mark.parametrize("criterion", CRITERIA, ids=BY_ID)
def test_each_criterion_can_pass_and_can_fail(criterion):
    paper = criterion.id.partition("/")[0]
    passing = [
        wins
        for wins in (("andrei", "ours"), ("andrei",), ("ours",), ())
        if judge(criterion, study_where(paper, wins)).verdict == "reproduced"
    ]
    expected = [("andrei", "ours"), ("andrei",), ("ours",)]
    assert (
        passing == expected[: 3 if criterion.id == "guo-wan/table-1" else 1 + (paper == "andrei")]
    )


def test_most_wins_are_not_enough_for_the_top_curve():
    def fields(key, i):
        return costing(2) if key.method != "nttcg" else {} if i < 6 else FAILED

    assert judge(BY_ID["guo-wan/figure-2"], made_up("guo-wan", fields)).verdict == "not-reproduced"


def test_faster_is_not_enough_where_the_paper_also_says_more_robust():
    def fields(key, i):
        return costing(20) if key.method != "ttscal" else {"f": float(i == 0)}

    judgement = judge(BY_ID["andrei/figure-1"], made_up("andrei", fields))
    assert judgement.verdict == "not-reproduced"
    assert "ttcg (10 against 9)" in judgement.evidence


@pytest.mark.parametrize(("wins", "verdict"), [(7, "reproduced"), (6, "not-reproduced")])
def test_a_share_may_fall_fifteen_points_short(wins, verdict):
    def fields(key, i):
        return costing(1 if key.method == "ttscal" and i < wins else 2)

    assert judge(BY_ID["andrei/count-645-71-54"], made_up("andrei", fields)).verdict == verdict


def test_uphill_runs_are_counted_with_and_without_guards():
    def fields(key, i):
        if key.method != "ttscal" or key.search != "ours":
            return {}
        if key.as_printed:
            return {"status": "uphill"} if i < 3 else {}
        return {"guards": {"uphill": 5}} if i < 2 else {}

    results = made_up("andrei", fields)
    assert [row[:3] for row in tables.as_printed(results).rows] == [
        ["Andrei's", 10, 0],
        ["ours", 10, 3],
    ]
    assert [row[:3] for row in tables.endings(results).rows if row[2]] == [["ttscal", "ours", 2]]


def test_table_3_as_copied_has_nttcg_ahead_in_all_28_rows():
    assert list(GUO_WAN_TABLE_3) == list(range(1, 29))
    assert all(first < min(filter(None, rest)) for first, *rest in GUO_WAN_TABLE_3.values())
