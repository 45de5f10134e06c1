"""A formula with data: from an example, and from the columns of an upload."""

import pytest

COUNTS = "ward,Cases (n),beds\nA,3,10\nB,,12\nC,5,20\nE,1,8\n"


@pytest.mark.long
def test_an_example_and_then_an_upload_give_a_formula_its_data(visit):
    visitor = visit("target=formula").choose("Example", "Eight schools")
    assert (visitor.verdict, visitor.query["variables"]) == ("ok", "mu,tau")
    assert not visitor.control("button", "Dismiss").count()
    assert "Rubin (1981)" in visitor.text(".teaches")

    visitor.type("Variables", "").type("Lower", "0")
    visitor.type("Formula for log f", "sum(dpois(Cases_n, rate*beds, log=TRUE))")
    assert "upload it" in visitor.text(".verdict")
    visitor.upload(COUNTS, into=".formula-file")
    assert (visitor.verdict, visitor.query["target"]) == ("ok", "formula")
    assert "Using 3 rows of Cases_n, beds" in visitor.text(".formula-columns")
    assert "data['beds'] = [10.0, 20.0, 8.0]" in visitor.export("script").read_text("utf-8")
