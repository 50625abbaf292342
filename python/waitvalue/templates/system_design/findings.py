"""What Rosin et al. (2024) state in words, as tests of the workbook's results."""

from waitvalue.templates import studies
from waitvalue.templates.german_house import SIZES
from waitvalue.templates.kit.page import Page
from waitvalue.templates.studies import enpv_after


def write(page: Page) -> None:
    page.title(
        "Do the paper's findings hold?",
        "Under the current inputs. The paper gives no interest rate, lifetimes, roof limit or "
        "efficiencies. Near the optimum, cost hardly changes with size, so sizes say less "
        "than costs.",
    )
    settled = ",".join(f"ABS({size}_5-{size}_4)<=0.1*{size}_4" for size in SIZES)
    best_at = "MAX(INDEX(by_wait,{}+1,0))".format
    longest = best_at("max_wait")
    studies.findings(
        page,
        [
            (
                "PV, a heat pump and a heat store are best in every year.",
                "All five designs have all three.",
                "MIN(all_pv_kwp,all_heat_pump_kw,all_store_m3)>0",
            ),
            ("No design has a gas boiler.", "None of the five.", "MAX(all_boiler_kw)=0"),
            (
                "A battery joins after 2030.",
                "None in the first two designs, and one in the last three.",
                "AND(MAX(battery_kwh_1,battery_kwh_2)=0,MIN(battery_kwh_3,battery_kwh_4,battery_kwh_5)>0)",
            ),
            (
                "The heat pump's size hardly changes.",
                "All five are within a tenth of the largest.",
                "MIN(all_heat_pump_kw)>0.9*MAX(all_heat_pump_kw)",
            ),
            (
                "PV fills the roof from 2030.",
                "From the second design on.",
                "MIN(pv_kwp_2,pv_kwp_3,pv_kwp_4,pv_kwp_5)>=0.99*roof_limit",
            ),
            (
                "The heat store shrinks as the battery grows.",
                "From the first design to the last, by more than a tenth.",
                "AND(store_m3_5<0.9*store_m3_1,battery_kwh_5>1.1*battery_kwh_1)",
            ),
            (
                "From 2040 the design is settled.",
                "The last two designs are within a tenth in every size.",
                f"AND({settled})",
            ),
            (
                "The best time to invest comes after a decade.",
                "Every expected wait is at least 10 years.",
                'COUNTIF(all_expected_wait,"<10")=0',
            ),
            (
                "Designs for earlier years are taken earlier.",
                "The second has a shorter expected wait than the last.",
                "expected_wait_2<expected_wait_5",
            ),
            ("Today, the 2024 design is best.", "It has the highest NPV.", "npv_1=MAX(all_npv)"),
            (
                "Later designs do not pay today.",
                "The last two have a negative NPV.",
                "MAX(npv_4,npv_5)<0",
            ),
            (
                "With the full wait, the 2045 design is worth most.",
                "Its ENPV is the highest, within three standard errors.",
                "enpv_5+3*std_error_5>=MAX(all_enpv)",
            ),
            (
                "Under five years of waiting, the 2024 design stays best.",
                "It is ahead at a longest wait of 4 years.",
                f"{enpv_after(4, 1)}={best_at(4)}",
            ),
            (
                "Beyond five years, designs with a battery lead.",
                "At 10 years, the last is ahead of the first two.",
                f"{enpv_after(10, 5)}>MAX({enpv_after(10, 1)},{enpv_after(10, 2)})",
            ),
            (
                "Waiting beyond 15 years adds little.",
                "At most a twentieth of the best ENPV.",
                f"{longest}-{best_at(15)}<=0.05*ABS({longest})",
            ),
            (
                "Timing matters more than design.",
                "The best ROV is larger than the range of the ENPVs.",
                "MAX(all_rov)>MAX(all_enpv)-MIN(all_enpv)",
            ),
        ],
    )
