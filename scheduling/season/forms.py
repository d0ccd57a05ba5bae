from fieldops.farms.part_forms import FarmForm
from scheduling.season.models import Cost, Equipment, Harvest, WaterTerms


class HarvestForm(FarmForm):
    class Meta(FarmForm.Meta):
        model = Harvest
        fields = ["date", "yield_kg", "price_per_kg", "note"]


class CostForm(FarmForm):
    class Meta(FarmForm.Meta):
        model = Cost
        fields = ["date", "item", "amount"]


class WaterTermsForm(FarmForm):
    class Meta(FarmForm.Meta):
        model = WaterTerms
        fields = ["price_per_m3", "groundwater_mm"]


class EquipmentForm(FarmForm):
    class Meta(FarmForm.Meta):
        model = Equipment
        fields = [
            "name", "plot", "bought_on", "price", "subsidy_percent", "life_years", "interest_percent",
            "seasons_per_year",
        ]  # fmt: skip
