from django.http import HttpResponse
from django.shortcuts import render

from fieldops.farms.access import FarmRequest, farm_view
from fieldops.farms.models import Farm
from fieldops.farms.roles import Can


@farm_view(Can.SEE_PLAN)
def today_page(request: FarmRequest, farm: Farm) -> HttpResponse:
    return render(request, "base.html")
