import pytest

from books import Cached, calculated, template

NAME = "system_design"


def test_step_two_values_what_step_one_saves():
    """With prices that never change, the NPV is the yearly saving, capitalised."""
    cached = Cached(template(NAME))
    prices = ("gas", "electricity", "heat_pump_electricity", "feed_in")
    frozen = {
        f"price_{name}_{n}": cached[f"price_{name}_1"] for name in prices for n in range(2, 6)
    }
    book = calculated(NAME, **frozen, max_boiler=0.0, paths=2000.0)
    investment = sum(
        amount for _, kind, amount, _ in book.rows("project_1") if kind == "investment"
    )
    annuity = 0.05 / (1 - 1.05**-20)
    energy_saved = book["annual_cost_ref"] - book["annual_cost_1"] + annuity * investment
    # The design pays in arrears, the deferral in advance.
    assert book["npv_1"] == pytest.approx(1.05 * energy_saved / annuity - investment, abs=0.5)
    assert book.rows("findings")[1] == ["holds"] != cached["findings"][1]


def test_the_sentence_names_the_best_design():
    cached = Cached(template(NAME))
    [values], [titles] = cached["all_enpv"], cached["all_systems"]
    assert cached["answer"].startswith(
        f"If you can wait 21 years, choose the {titles[values.index(max(values))]}"
    )
    assert "kW heat pump" in cached["answer"]
