import openpyxl
import pytest

from books import Cached, template
from references import MEASURES, THESIS_RESULTS, appendix_h
from waitvalue.udfs import BINOMIAL_OPTION

PATH = template("measure_option")


@pytest.fixture(scope="module")
def cached():
    return Cached(PATH)


@pytest.mark.parametrize("row", [r for r in THESIS_RESULTS if r["table"] == 14], ids=str)
def test_table_14(cached, row):
    for output in ("npv", "waiting_value"):
        assert cached[f"{output}_{row['measure']}"] == pytest.approx(row[output], abs=1)
    assert cached[f"cross_check_{row['measure']}"] == [["agrees"]] * 4


@pytest.mark.parametrize(("tree", "printed"), [("price", 0.005), ("value", 0.5), ("option", 0.5)])
def test_appendix_h_node_by_node(cached, tree, printed):
    nodes, published = cached[f"{tree}_tree_12_steps"], appendix_h("expansion", tree)
    assert {at: nodes[at[0]][at[1]] for at in published} == pytest.approx(published, abs=printed)


def test_total_investment_costs_of_appendix_h(cached):
    published = list(appendix_h("expansion", "I(t)").values())
    assert cached["total_costs_12_steps"][0] == pytest.approx(published, abs=0.5)


def test_every_node_is_a_native_formula():
    book = openpyxl.load_workbook(PATH)
    for name in (name for name in book.defined_names if "_tree_" in name):
        [(sheet, area)] = book.defined_names[name].destinations
        for downs, row in enumerate(book[sheet][area.replace("$", "")]):
            assert all(c.value.startswith("=") and "BINOMIAL" not in c.value for c in row[downs:])


CHANGES = [
    ({"discount_rate": 0.055, "horizon": 36}, {"annual_savings": 610, "fixed_costs": 35}, ""),
    ({"risk_free_rate": 0.06, "inflation": 0.035}, {"volatility": 0.02}, "inflation=3.5%"),
    ({"discount_rate": 0.0, "risk_free_rate": -0.01}, {"growth": 0.0, "volatility": 0.0}, ""),
    ({"valuation": "convenience_yield"}, {"growth": 0.03}, "valuation=convenience_yield"),
]


def test_libreoffice_without_the_addin_agrees_with_the_core(libreoffice):
    wanted = [f"{output}_{key}" for key in MEASURES for output in ("option_tree", "decision")]
    jobs = []
    for shared, own, _ in CHANGES:
        changes = shared | {f"{name}_{key}": v for name, v in own.items() for key in MEASURES}
        jobs.append({"open": PATH, "steps": [{"set": changes, "force": True, "get": wanted}]})
    for [shown], (shared, own, settings) in zip(libreoffice(*jobs), CHANGES, strict=True):
        for key, inputs in MEASURES.items():
            case = {name: (shared | own).get(name, value) for name, value in inputs.items()}
            core = BINOMIAL_OPTION(**case, output="option_tree", settings=settings)
            for downs, nodes in enumerate(shown[f"option_tree_{key}"]):
                assert nodes[downs:] == pytest.approx(core[downs][downs:], rel=1e-8, abs=1e-5)
            decision = BINOMIAL_OPTION(**case, output="decision", settings=settings)
            assert shown[f"decision_{key}"] == decision


@pytest.mark.parametrize("bad", [{"investment_pv": ""}, {"discount_rate": 7}, {"horizon": "long"}])
def test_a_bad_input_leaves_no_number_in_the_trees(libreoffice, bad):
    [[shown]] = libreoffice({"open": PATH, "steps": [{"set": bad, "get": ["answer", "npv_pv"]}]})
    assert shown["answer"].startswith("Check the inputs.")
    assert "error" in shown["npv_pv"]
