from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from fieldops.farms.access import FarmRequest, farm_view
from fieldops.farms.models import Farm
from fieldops.farms.roles import Can
from fieldops.web.forms import errors_on
from scheduling.weather.forms import DayForm
from scheduling.weather.store import save_days


@farm_view(Can.MANAGE)
def enter(request: FarmRequest, farm: Farm) -> HttpResponse:
    station = get_object_or_404(farm.station_set.all()[:1])
    form = DayForm(request.POST or None, initial={"date": farm.today()})
    if form.is_valid():
        with errors_on(form):
            save_days(station, [form.cleaned_data], request.user)
            return redirect(farm)
    return render(request, "web/form_page.html", {"form": form, "title": _("Type the weather")})
