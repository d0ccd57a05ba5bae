from django.urls import path

from scheduling.season.models import Cost, Harvest
from scheduling.season.views import records, reports

SEASON = "seasons/<int:planting_id>/<int:year>/"

app_name = "season"
urlpatterns = [
    path("seasons/", reports.season_list, name="list"),
    path("seasons/compare/", reports.compare, name="compare"),
    path("seasons/equipment/", records.equipment_list, name="equipment"),
    path("seasons/equipment/new/", records.edit_equipment, name="new_equipment"),
    path("seasons/equipment/<int:equipment_id>/", records.edit_equipment, name="edit_equipment"),
    path(SEASON, reports.season_page, name="season"),
    path(f"{SEASON}water/", records.edit_water_terms, name="water"),
    path(f"{SEASON}harvests/new/", records.edit_entry, {"model": Harvest}, name="new_harvest"),
    path(f"{SEASON}harvests/<int:entry_id>/", records.edit_entry, {"model": Harvest}, name="harvest"),
    path(f"{SEASON}costs/new/", records.edit_entry, {"model": Cost}, name="new_cost"),
    path(f"{SEASON}costs/<int:entry_id>/", records.edit_entry, {"model": Cost}, name="cost"),
]
