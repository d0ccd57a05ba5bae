from django import forms
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fieldops.api.models import Token
from fieldops.api.tokens import issue_token
from fieldops.farms.access import FarmRequest
from fieldops.web.forms import errors_on, posted

TokenForm = forms.modelform_factory(Token, fields=["name"])


@never_cache
@login_required
def tokens(request: FarmRequest) -> HttpResponse:
    form, secret = TokenForm(posted(request)), ""
    if form.is_valid():
        with errors_on(form):
            secret = issue_token(request.user, form.cleaned_data["name"])
    context = {
        "form": TokenForm() if secret else form,
        "secret": secret,
        "tokens": request.user.api_tokens.all(),
    }
    return render(
        request, "api/tokens.html", {**context, "title": _("API tokens"), "submit": _("Make a token")}
    )


@login_required
@require_POST
def revoke(request: FarmRequest, token_id: int) -> HttpResponse:
    get_object_or_404(request.user.api_tokens, pk=token_id).delete()
    return redirect("api_tokens")
