from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fieldops.farms.models import Farm
from fieldops.web.paging import page_of


@login_required
def home(request: HttpRequest) -> HttpResponse:
    return redirect("farm_list")


@login_required
def farm_list(request: HttpRequest) -> HttpResponse:
    farms = Farm.objects.visible_to(request.user)
    return render(request, "farms/farm_list.html", {"page": page_of(request, farms)})
