"""What Glombik and Fromme (2024) state in words, as tests of the workbook's results."""

from waitvalue.templates import studies
from waitvalue.templates.kit.page import Page
from waitvalue.templates.studies import deferral_call, enpv_after

_PV, _PV_BAT, _HP, _HP_PV, _HP_PV_BAT = range(1, 6)
_PROGNOS, _T45, _AGORA, _LOW, _BASE, _HIGH, _T45_BASE = range(1, 8)
_PUMPS = "enpv_hp,enpv_hp_pv,enpv_hp_pv_bat"


def write(page: Page) -> None:
    page.title(
        "Do the paper's findings hold?",
        "Under the current inputs and method. The paper gives no discount rate, lifetime or "
        "maintenance, and its trends only as figures, so a difference need be nobody's error.",
    )
    studies.findings(page, [*_systems(), *_policies()])


def _systems() -> list[tuple[str, str, str]]:
    def early(column: int) -> str:
        return f"SUM(INDEX(timing,1,{column}):INDEX(timing,MIN(12,max_wait)+1,{column}))"

    def peaks_last(column: int) -> str:
        return f"INDEX(timing,max_wait+1,{column})=MAX(INDEX(timing,0,{column}))"

    def gains(*columns: int) -> str:
        return ",".join(f"{enpv_after(10, c)}-{enpv_after(0, c)}" for c in columns)

    return [
        ("No system pays today.", "Every NPV is negative.", "MAX(all_npv)<0"),
        (
            "HP has the best NPV, then PV and HP_PV.",
            "In that order, above the other two.",
            "AND(npv_hp>npv_pv,npv_pv>npv_hp_pv,npv_hp_pv>MAX(npv_pv_bat,npv_hp_pv_bat))",
        ),
        (
            "With waiting, every heat pump system is highly positive.",
            "Each has an ENPV above 0 and above both PV systems.",
            f"MIN({_PUMPS})>MAX(0,enpv_pv,enpv_pv_bat)",
        ),
        (
            "PV and PV_Bat become barely viable.",
            "Both are positive, and below half of the weakest heat pump system.",
            f"AND(MIN(enpv_pv,enpv_pv_bat)>0,MAX(enpv_pv,enpv_pv_bat)<MIN({_PUMPS})/2)",
        ),
        (
            "Without subsidy, the best time comes after a decade.",
            "Every expected wait is at least 10 years.",
            "MIN(all_expected_wait)>=10",
        ),
        (
            "HP reaches its best time first, then HP_PV, then HP_PV_Bat.",
            "In that order of the chance of investing within 12 years.",
            f"AND({early(_HP)}>{early(_HP_PV)},{early(_HP_PV)}>{early(_HP_PV_BAT)})",
        ),
        (
            "PV and PV_Bat mostly invest at the very end.",
            "For both, the last year is the likeliest.",
            f"AND({peaks_last(_PV)},{peaks_last(_PV_BAT)})",
        ),
        (
            "In ten years of waiting, heat pump systems gain more than PV.",
            "Each gains more ENPV than either PV system.",
            f"MIN({gains(_HP, _HP_PV, _HP_PV_BAT)})>MAX({gains(_PV, _PV_BAT)})",
        ),
        (
            "After two years, HP_PV_Bat overtakes PV.",
            "It is ahead at a longest wait of 3 years.",
            f"{enpv_after(3, _HP_PV_BAT)}>{enpv_after(3, _PV)}",
        ),
        (
            "In the long run HP_PV is worth most.",
            "It has the highest ENPV.",
            "enpv_hp_pv=MAX(all_enpv)",
        ),
    ]


def _policies() -> list[tuple[str, str, str]]:
    def after(wait: int | str, policy: int) -> str:
        return enpv_after(wait, policy, "by_policy")

    def gain(wait: int, policy: int) -> str:
        return f"({after('max_wait', policy)}-{after(wait, policy)})"

    def levels_off(wait: int, policy: int) -> str:
        return f"{gain(wait, policy)}<=0.1*ABS({after('max_wait', policy)})"

    def expected_wait(policy: int) -> str:
        return deferral_call("hp_pv", "expected_wait", drivers=f"drivers_{policy}")

    return [
        (
            "T45 and Agora raise the ENPV early on.",
            "Both are above Prognos at a longest wait of 5 years.",
            f"MIN({after(5, _T45)},{after(5, _AGORA)})>{after(5, _PROGNOS)}",
        ),
        (
            "Agora's early rise is worth more than T45.",
            "It is ahead at a longest wait of 5 years.",
            f"{after(5, _AGORA)}>{after(5, _T45)}",
        ),
        (
            "Subsidies give a high ENPV at once.",
            "With no wait, all three are positive and above every CO2 path.",
            f"MIN({','.join(after(0, p) for p in (_LOW, _BASE, _HIGH))})>MAX(0,"
            f"{','.join(after(0, p) for p in (_PROGNOS, _T45, _AGORA))})",
        ),
        (
            "With a subsidy, waiting long adds less than with CO2 prices alone.",
            "From 5 years on, base gains less than Prognos.",
            f"{gain(5, _BASE)}<{gain(5, _PROGNOS)}",
        ),
        (
            "Once the low subsidy has gone, waiting adds nothing.",
            "From 10 years on, it adds at most a tenth of the ENPV.",
            levels_off(10, _LOW),
        ),
        (
            "With the base subsidy, little is gained after five years.",
            "At most a tenth of the ENPV, under Prognos and T45.",
            f"AND({levels_off(5, _BASE)},{levels_off(5, _T45_BASE)})",
        ),
        (
            "Subsidies bring investment forward more than CO2 prices do.",
            "The expected wait is shorter with base than with Agora.",
            f"{expected_wait(_BASE)}<{expected_wait(_AGORA)}",
        ),
    ]
